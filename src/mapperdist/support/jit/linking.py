"""Leave a rule's code for the kernels that call it to optimise.

Numba optimises each function together with all that it calls, and makes machine code of the whole.
For a rule, which Python never calls, that is wasted, and it is repeated at every depth of calls.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler

_HOOKS = "_optimize_final_module", "_finalize_final_module", "_finalize_dynamic_globals", "codegen"


def pipeline_options() -> dict[str, Any]:
    """The options that compile a rule in this way; none, if Numba has changed too much."""
    library = getattr(codegen, "JITCodeLibrary", None)
    return {"pipeline_class": _Pipeline} if all(hasattr(library, hook) for hook in _HOOKS) else {}


class _Library(getattr(codegen, "JITCodeLibrary", object)):  # type: ignore[misc]
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _Pipeline(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
