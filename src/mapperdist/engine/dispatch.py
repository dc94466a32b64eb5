"""Rules whose body is chosen, while compiling, by the class of their first argument.

Numba's own `overload` would compile a wrapper round each, and a copy for each width of integer.
"""

from collections.abc import Callable
from functools import singledispatch
from typing import Any

from numba.core import types
from numba.core.imputils import lower_constant
from numba.extending import models, register_model

from mapperdist.jit import Function, inline_rule


class _Question(types.Callable):
    """To Numba, a function that resolves to the rule for the class of its first argument."""

    def __init__(self, asked: Any) -> None:
        self._asked = asked
        super().__init__(f"question({asked.__name__})")

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return self._rule(arguments).get_call_type(context, arguments, keywords)

    def get_impl_key(self, signature: Any) -> Any:
        return self._rule(signature.args).get_impl_key(signature)

    def get_call_signatures(self) -> tuple[tuple[()], bool]:
        return (), True

    def _rule(self, arguments: Any) -> Any:
        return types.Dispatcher(self._asked.dispatch(arguments[0].instance_class))


register_model(_Question)(models.OpaqueModel)
lower_constant(_Question)(lambda context, *_: context.get_dummy_value())


def question(default: Function) -> Function:
    """A rule whose body depends on the class of its first argument. Its own body is the default."""
    asked: Any = singledispatch(default)
    asked.register(object, inline_rule(default))
    asked._numba_type_ = _Question(asked)
    return asked


def answers(asked: Any, space: type) -> Callable[[Function], Function]:
    """Make the decorated function the body of a question, for one class of space."""
    return lambda body: asked.register(space, inline_rule(body))
