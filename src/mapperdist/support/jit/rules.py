"""Rules: the functions that kernels call. The decorators only mark them, and `bound` puts a kernel
together from them for one way of running."""

from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, FunctionType
from typing import Any, Literal, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
Role = Literal["kernel", "rule", "inline", "spliced"]


def rule(function: Function) -> Function:
    """A function that only kernels call."""
    return marked(function, "rule")


def inline_rule(function: Function) -> Function:
    """A rule so small or so hot that passing it its arguments would cost more than its work."""
    return marked(function, "inline")


def spliced_rule(function: Function) -> Function:
    """A thin rule that is pasted into its caller before compiling, which spares compiling it."""
    return marked(function, "spliced")


def question(default: Function) -> Function:
    """A rule whose body depends on the class of its kernel's first argument. Its own body serves
    the classes that give no answer. The choice is made once, and costs nothing in a call."""
    vars(default)["answers"] = {}
    return inline_rule(default)


def answers(asked: Callable[..., object], space: type) -> Callable[[Function], Function]:
    """Make the decorated function the body of a question, for one class."""

    def register(body: Function) -> Function:
        vars(asked)["answers"][space] = inline_rule(body)
        return body

    return register


def marked(function: Function, role: Role) -> Function:
    vars(function)["role"] = role
    return function


@cache
def bound(function: FunctionType, space: type | None, way: Callable[..., object]) -> Any:
    """A copy of a marked function that calls such copies of its rules, with the answers for a
    class. `way(copy, original, space)` makes each copy ready to run."""
    if space and not asks(function):
        return bound(function, None, way)
    function = _body(function, space)
    names = {"__name__": function.__module__}
    for name, value in _globals(function):
        called = _marked_function(value)
        names[name] = bound(called, space, way) if called else value
    copy = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    return way(copy, function, space)


@cache
def asks(function: FunctionType) -> bool:
    """Whether a function is a question, or leads to one."""
    return "answers" in vars(function) or any(map(asks, _callees(function)))


@cache
def reached(function: FunctionType, space: type | None) -> frozenset[FunctionType]:
    """A function, and all that it leads to."""
    function = _body(function, space)
    return frozenset([function]).union(*(reached(callee, space) for callee in _callees(function)))


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def _body(function: FunctionType, space: type | None) -> FunctionType:
    return vars(function).get("answers", {}).get(space, function)


def _globals(function: FunctionType) -> list[tuple[str, Any]]:
    known = function.__globals__
    return [(name, known[name]) for name in names_in(function.__code__) if name in known]


def _callees(function: FunctionType) -> Iterator[FunctionType]:
    return filter(None, (_marked_function(value) for _, value in _globals(function)))


def _marked_function(value: object) -> FunctionType | None:
    function = getattr(value, "__wrapped__", value)  # a kernel may call another
    return function if isinstance(function, FunctionType) and "role" in vars(function) else None
