"""A package's public names, each imported on first use, so that it costs only those who use it."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module


def on_first_use(package: str, names_in: Mapping[str, str]) -> Callable[[str], object]:
    """The `__getattr__` of a package, given the names in each of its modules, between spaces."""
    homes = {name: module for module, names in names_in.items() for name in names.split()}

    def __getattr__(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        found = getattr(import_module(f"{package}.{homes[name]}"), name)
        setattr(sys.modules[package], name, found)
        return found

    return __getattr__
