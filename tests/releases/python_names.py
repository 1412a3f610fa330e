"""The importable part of the surface: modules, their public names, members and signatures."""

import ast
import enum
import inspect
import logging
import typing
from functools import cache
from importlib import import_module
from pathlib import Path

from django.dispatch import Signal

import marketops
from marketops.operations import Operation

SOURCE = Path(marketops.__file__).parent.parent
PACKAGES = ("marketops", "clearing", "matching")
# Every module has its own, and no caller wants them.
PLUMBING = (logging.Logger, typing.TypeVar, typing.ParamSpec)


@cache
def syntax_trees():
    """By file, relative to the source's root. Migrations are left out."""
    files = (file for package in PACKAGES for file in sorted((SOURCE / package).rglob("*.py")))
    return {
        file.relative_to(SOURCE): ast.parse(file.read_text())
        for file in files
        if "migrations" not in file.parts and file.stem != "__main__"
    }


def public_names():
    """`module:name` for all that a module defines, or that a package gathers from its modules."""
    for file, tree in syntax_trees().items():
        module = ".".join(file.with_suffix("").parts).removesuffix(".__init__")
        yield f"{module}:"
        for statement in tree.body:
            for name in _bound_by(statement, is_package=file.stem == "__init__"):
                if not name.startswith("_"):
                    yield f"{module}:{name}"


def _bound_by(statement, is_package):
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return [name]
        case ast.AnnAssign(target=ast.Name(id=name)):
            return [name]
        case ast.Assign(targets=targets):
            nodes = (node for target in targets for node in ast.walk(target))
            return [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
        case ast.ImportFrom(module=source, names=names) if is_package and _is_ours(source):
            return [each.asname or each.name for each in names]
    return []


def describe(names):
    """Each is looked up by importing it, so an alias or a moved module counts as present."""
    for name in names:
        module, _colon, attribute = name.partition(":")
        try:
            thing = (
                getattr(import_module(module), attribute) if attribute else import_module(module)
            )
        except (ImportError, AttributeError):
            continue
        if not isinstance(thing, PLUMBING):
            yield name, _traits(thing)
        if inspect.isclass(thing):
            for member, value in _members(thing).items():
                yield f"{name}.{member}", _traits(value)


def _traits(thing):
    thing = thing.__func__ if isinstance(thing, classmethod | staticmethod) else thing
    if isinstance(thing, enum.Enum):
        return {"is": str(thing.value)}
    if isinstance(thing, Signal):
        return {"order": [reference().__name__ for _key, reference, *_ in thing.receivers]}
    if isinstance(thing, Operation):
        return signature(thing.service)
    if inspect.isclass(thing):
        is_built_by_us = not issubclass(thing, enum.Enum) and any(
            {"__init__", "__new__"} & vars(each).keys() for each in _our_classes(thing)
        )
        return signature(thing) if is_built_by_us else {}
    is_function = inspect.isfunction(thing) or hasattr(thing, "cache_info")
    return signature(thing) if is_function and _is_ours(thing.__module__) else {}


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    named = [each for each in parameters if each.kind not in stars]
    return {
        "has": [stars.get(each.kind, each.name) for each in parameters],
        "needs": [each.name for each in named if each.default is each.empty],
        "starts": [each.name for each in named if each.kind != each.KEYWORD_ONLY],
    }


def _members(kind):
    members = {}
    for each in reversed(_our_classes(kind)):
        members |= dict.fromkeys(inspect.get_annotations(each)) | dict(vars(each))
    members |= getattr(kind, "__members__", {})
    return {name: value for name, value in members.items() if not name.startswith("_")}


def _our_classes(kind):
    return [each for each in kind.__mro__ if _is_ours(each.__module__)]


def _is_ours(module):
    return (module or "").partition(".")[0] in PACKAGES
