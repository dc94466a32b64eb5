"""Everything public is in the reference, has real types, and has examples that run."""

import doctest
import inspect
import typing

import matplotlib.pyplot as plt
import numpy as np
import pytest

import mapperdist as md
from tools import public

EVERYTHING = dict(public.everything())
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
DOCSTRINGS = {name: public.function_of(one).__doc__ or "" for name, one in EVERYTHING.items()}


def test_every_public_name_has_one_topic():
    exported = [
        f"{module.__name__}.{name}".removeprefix("mapperdist.")
        for module in public.MODULES
        for name in module.__all__
        if not inspect.ismodule(getattr(module, name))
    ]
    listed = [name for names in public.TOPICS.values() for name in names]
    assert sorted(listed) == sorted(exported + public.RETURNED.split())


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], {"md": md, "np": np}, name, "", 0)
    report = []
    outcome = doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(test, out=report.append)
    plt.close("all")
    assert not outcome.failed, "".join(report)


def holds_any(hint):
    if isinstance(hint, list):  # the arguments of a Callable
        return any(map(holds_any, hint))
    # An array's shape and dtype may be left open: a table's columns differ in theirs.
    if getattr(typing.get_origin(hint), "__module__", "").startswith("numpy"):
        return False
    return hint is typing.Any or any(map(holds_any, typing.get_args(hint)))


@pytest.mark.parametrize("name", EVERYTHING)
def test_types_resolve_and_are_real(name):
    target = public.function_of(EVERYTHING[name])
    hints = typing.get_type_hints(target)
    if inspect.isclass(target) and inspect.isfunction(target.__init__):
        hints |= typing.get_type_hints(target.__init__)
    assert [key for key, hint in hints.items() if key[0] != "_" and holds_any(hint)] == []
