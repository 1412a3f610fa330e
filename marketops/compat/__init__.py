"""Keeps the names that a release offered working, after what they name has moved."""

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from marketops.compat.moves import KEYWORDS, MEMBERS, MODULES, NAMES

# The modules that have lost a name or a submodule, or in which something was renamed.
CHANGED = {*NAMES, *KEYWORDS, *MEMBERS, *(old.rpartition(".")[0] for old in MODULES)}


def install(package: str) -> None:
    """Each of the three top-level packages calls this as it is imported."""
    if FINDER not in sys.meta_path:
        sys.meta_path.insert(0, FINDER)
    _restore(sys.modules[package], package)


class Finder(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, self)
        spec = PathFinder.find_spec(name, path) if name in CHANGED else None
        if spec and spec.origin:
            spec.loader = RestoringLoader(name, spec.origin)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        """An old name gives the very same module object as the new one."""
        old = module.__name__
        sys.modules[old] = import_module(MODULES[old])
        _restore(sys.modules[old], old)


class RestoringLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _restore(module, self.name)


FINDER = Finder()


def _restore(module: ModuleType, old_name: str) -> None:
    vars(module)["__getattr__"] = partial(_look_up, old_name)
    for name, renamed in KEYWORDS.get(old_name, {}).items():
        thing = getattr(module, name)
        owner, attribute = (thing, "__init__") if inspect.isclass(thing) else (module, name)
        setattr(owner, attribute, _with_old_keywords(getattr(owner, attribute), renamed))
    for name, renamed in MEMBERS.get(old_name, {}).items():
        owner = getattr(module, name)
        for old, new in renamed.items():
            method = vars(owner).get(new)
            setattr(owner, old, method if inspect.isfunction(method) else _alias(new))


def _look_up(module: str, name: str) -> Any:
    if name in NAMES.get(module, ()):
        return resolve_name(NAMES[module][name])
    if f"{module}.{name}" in MODULES:
        return import_module(f"{module}.{name}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _with_old_keywords(function: Callable[..., Any], renamed: Mapping[str, str]) -> Any:
    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **{renamed.get(name, name): value for name, value in kwargs.items()})

    signature, old = inspect.signature(function), {new: old for old, new in renamed.items()}
    parameters = [p.replace(name=old.get(p.name, p.name)) for p in signature.parameters.values()]
    vars(call)["__signature__"] = signature.replace(parameters=parameters)
    return call


def _alias(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, new: setattr(self, name, new))
