"""Hot loops, written once and run in two ways: as plain Python, or compiled by Numba.

A *kernel* is a function that Python calls, and a *rule* one that only kernels call. Neither
allocates: they index arrays of numbers and of records, which their callers own. `kernels` decides
when compiling pays, `interpreter` and `compiler` are the two ways, and `cache` keeps what was
compiled. Numba is imported only once something is compiled or loaded.
"""

from typing import Any, TypeAlias

from mapperdist.support.jit.kernels import kernel
from mapperdist.support.jit.rules import Function, inline_rule, rule, spliced_rule

__all__ = [
    "Array",
    "Function",
    "Record",
    "inline_rule",
    "kernel",
    "rule",
    "spliced_rule",
]

Array: TypeAlias = Any  # a NumPy array inside a kernel, of numbers or of records
Record: TypeAlias = Any  # one element of an array of records, passed by reference
