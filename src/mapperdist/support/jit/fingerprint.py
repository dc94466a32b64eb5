"""A digest of all that Numba would build into a kernel.

A kernel holds the code of every function that it calls, and the value of every global that those
name, wherever they are defined. So the digest follows names from the kernel outwards. It is taken
from the objects in memory, since their files may have been replaced since they were imported.
"""

import hashlib
import inspect
import sys
from enum import EnumType
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

from mapperdist.support.jit.rules import names_in

_VERSIONED = {"numba", "numpy", *sys.stdlib_module_names}  # the cache knows their versions


def fingerprint(*values: object) -> bytes:
    """Equal in two processes if the values would compile to the same code."""
    walk = _Walk()
    walk.add(values)
    return hashlib.sha256("\0".join(walk.parts).encode()).digest()


class _Walk:
    def __init__(self) -> None:
        self.parts: list[str] = []
        self._seen: dict[object, int] = {}

    def add(self, value: Any) -> None:
        self.parts.append(type(value).__name__)
        if value is None or isinstance(value, int | float | str | bytes):
            self.parts.append(repr(value))
        elif isinstance(value, tuple | list):
            self.parts.append(repr((len(value), getattr(value, "_fields", ()))))
            for item in value:
                self.add(item)
        elif isinstance(value, dict):
            self.add(list(value.items()))
        elif isinstance(value, set | frozenset):
            self.parts += sorted(fingerprint(item).hex() for item in value)
        elif isinstance(value, np.ndarray | np.generic):
            self.add((value.dtype, value.shape, value.tobytes()))
        elif isinstance(value, types.Type):  # its name leaves out a named tuple's fields
            self.add(value.key)
        elif isinstance(value, CodeType):
            self.parts.append(
                repr((value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames))
            )
            self.add(value.co_consts)
        elif isinstance(value, ModuleType):
            self.parts.append(value.__name__)
        elif callable(value):
            self._callable(value)
        else:
            self.parts.append(repr(value))

    def _callable(self, value: Any) -> None:
        if value in self._seen:
            self.parts.append(str(self._seen[value]))
            return
        self._seen[value] = len(self._seen)
        self.parts.append(getattr(value, "__qualname__", None) or repr(value))
        if is_jitted(value):
            self.add(sorted(value.targetoptions.items()))
            self._function(value.py_func)
        elif isinstance(value, EnumType):
            self.parts.append(repr(value.__members__))
        elif hasattr(value, "_fields"):
            self.add((value._fields, value._field_defaults))
        elif _package(getattr(value, "__module__", None)) not in _VERSIONED:
            # An overload, an intrinsic or a jitclass: what is compiled lies elsewhere in its file.
            if isinstance(plain := inspect.unwrap(value), FunctionType):
                self._function(plain)
            files = [getattr(inspect.getmodule(plain), "__file__", None)]
            if isinstance(value, FunctionType):  # or in that of its decorator
                files.append(value.__globals__.get("__file__"))
            for file in dict.fromkeys(filter(None, files)):
                self.parts.append(hashlib.sha256(Path(file).read_bytes()).hexdigest())

    def _function(self, function: Any) -> None:
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__))
        names = sorted(set(names_in(function.__code__)))
        values = [cell.cell_contents for cell in function.__closure__ or ()]
        values += [function.__globals__[name] for name in names if name in function.__globals__]
        opened = set()
        for value in values:  # grows by what is reached as `module.name`
            self.add(value)
            is_new_module = isinstance(value, ModuleType) and value not in opened
            if is_new_module and _package(value.__name__) not in _VERSIONED:
                opened.add(value)
                values += [vars(value)[name] for name in names if name in vars(value)]


def _package(module: str | None) -> str:
    return (module or "builtins").partition(".")[0]
