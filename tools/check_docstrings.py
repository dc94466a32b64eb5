"""Check each public docstring against its signature: `python -m tools.check_docstrings`."""

import dataclasses
import inspect
import re
import sys
import typing
from collections.abc import Iterator

from numpydoc.docscrape import NumpyDocString

from tools import public

_CALL = r"`[\w.]+`"
_ELSEWHERE = re.compile(
    rf"^(see|as (in|for)|(the )?same as( in| for)?|those of|passed (on )?to) {_CALL}\.?$", re.I
)


def faults(thing: object) -> Iterator[str]:
    """What is wrong with the docstring of a function, class, method or property."""
    target = public.function_of(thing)
    if not target.__doc__:
        yield "has no docstring"
        return
    try:
        doc = NumpyDocString(inspect.cleandoc(target.__doc__))
    except ValueError as error:
        yield str(error)
        return
    if not doc["Summary"]:
        yield "has no summary"
    if re.search(r"^\s*(Args|Attributes|Returns|Raises):$", target.__doc__, re.MULTILINE):
        yield "is not in NumPy's style"
    if public.is_property(thing):
        return
    if inspect.isclass(thing):
        yield from _class_faults(thing, doc)
    else:
        yield from _parameter_faults(target, doc)
        returns = inspect.signature(target).return_annotation not in (None, "None")
        if returns and not (doc["Returns"] or doc["Yields"]):
            yield "does not say what it returns"
    if not any(line.lstrip().startswith(">>>") for line in doc["Examples"]):
        yield "has no example"


def _class_faults(cls: type, doc: NumpyDocString) -> Iterator[str]:
    if issubclass(cls, Exception):
        return
    attributes = _names(doc["Attributes"])
    # A result is described by its attributes, since users do not construct it.
    if doc["Parameters"] or not attributes:
        yield from _parameter_faults(cls, doc)
    if dataclasses.is_dataclass(cls) or issubclass(cls, tuple):
        described = {*attributes, *_names(doc["Parameters"]), *public.members(cls)}
        for field in typing.get_type_hints(cls):
            if not field.startswith("_") and field not in described:
                yield f"does not describe its field {field}"


def _parameter_faults(target: object, doc: NumpyDocString) -> Iterator[str]:
    parameters = inspect.signature(target).parameters
    taken = [name for name in parameters if name not in ("self", "cls") and name[0] != "_"]
    entries = doc["Parameters"] + doc["Other Parameters"]
    described = _names(entries)
    for name, parameter in parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:  # its keys may be listed in its place
            taken.remove(name)
            described = [one for one in described if one in taken]
    if described != taken:
        yield f"takes ({', '.join(taken)}) but describes ({', '.join(described)})"
    for entry in entries:
        text = " ".join(entry.desc).strip()
        if not text or _ELSEWHERE.match(text):
            yield f"does not itself describe {entry.name}"


def _names(entries: list) -> list[str]:
    return [
        name.strip(" *\\") for entry in entries for name in (entry.name or entry.type).split(",")
    ]


def main() -> int:
    found = [f"{name} {fault}" for name, one in public.everything() for fault in faults(one)]
    print("\n".join(found) or "Every public docstring agrees with its signature.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
