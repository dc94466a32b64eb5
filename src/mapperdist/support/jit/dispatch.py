"""Rules whose body is chosen, while compiling, by the class of their first argument.

Numba's own `overload` would compile a wrapper round each, and a copy for each width of integer.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from numba.core import types
from numba.core.imputils import lower_constant
from numba.extending import models, register_model

from mapperdist.support.jit import Function, inline_rule


class _Question(types.Callable):
    """To Numba, a function that resolves to the rule for the class of its first argument."""

    def __init__(self, name: str, default: Any) -> None:
        self._question, self._default = name, default
        super().__init__(f"question({name})")

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return self._rule(arguments).get_call_type(context, arguments, keywords)

    def get_impl_key(self, signature: Any) -> Any:
        return self._rule(signature.args).get_impl_key(signature)

    def get_call_signatures(self) -> tuple[tuple[()], bool]:
        return (), True

    def rule_for(self, space: Any) -> Any:
        return space._answers.get(self._question, self._default)

    def _rule(self, arguments: Any) -> Any:
        return types.Dispatcher(self.rule_for(arguments[0].instance_class))


register_model(_Question)(models.OpaqueModel)
lower_constant(_Question)(lambda context, *_: context.get_dummy_value())


def question(default: Function) -> Function:
    """A rule whose body depends on the class of its first argument. Its own body is the default."""
    kind = _Question(default.__name__, inline_rule(default))

    @wraps(default)
    def asked(space: Any, *others: Any) -> Any:  # what runs under NUMBA_DISABLE_JIT
        return kind.rule_for(space)(space, *others)

    vars(asked)["_numba_type_"] = kind
    return cast(Function, asked)


def answers(asked: Callable[..., Any], space: Any) -> Callable[[Function], Function]:
    """Make the decorated function the body of a question, for one class of space. The rules are
    kept on that class, where the cache's fingerprint finds them."""

    def register(body: Function) -> Function:
        space._answers = getattr(space, "_answers", {}) | {asked.__name__: inline_rule(body)}
        return body

    return register
