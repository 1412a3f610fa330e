"""One file for each area. A new file is found by itself."""

from importlib import import_module
from pkgutil import iter_modules

for area in iter_modules(__path__):
    import_module(f"{__name__}.{area.name}")
