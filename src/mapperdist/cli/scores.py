"""An evaluation as `mapperdist classify` prints it."""

from collections.abc import Iterator

import numpy as np

from mapperdist.cli.labelled import shown
from mapperdist.cli.solving import fields_of
from mapperdist.learn.evaluation import Evaluation
from mapperdist.support.errors import counted

_MAX_CLASSES_SHOWN = 12
_MISTAKES_SHOWN = 10


def as_json(found: Evaluation) -> dict[str, object]:
    return fields_of(
        found,
        *("accuracy", "best_k", "nested", "bullseye", "stress", "ks", "leave_one_out", "five_fold"),
        *("classes", "confusion", "names", "labels", "embedding", "notes", "typical", "measure"),
        "chance",
    )


def as_text(found: Evaluation) -> str:
    chance, k = found.chance, found.best_k
    size = (
        f"{counted(len(found.names), 'item')} in {counted(len(found.classes), 'class', 'classes')}"
    )
    if len(found.classes) == len(found.names):
        return f"{size}\nno two items share a class; give --labels, or put them in subfolders"
    scores = [
        ("accuracy", found.accuracy, chance["accuracy"], "leave-one-out 1-NN, averaged over ties"),
        (
            "best k",
            found.leave_one_out[k - 1],
            chance["leave_one_out"][k - 1],
            f"leave-one-out at k = {k}",
        ),
        ("nested", found.nested, chance["nested"], "with k chosen apart from the items tested"),
        ("bullseye", found.bullseye, chance["bullseye"], "of a class, among twice as many nearest"),
    ]
    by_k = found.leave_one_out, found.five_fold, chance["leave_one_out"], chance["five_fold"]
    lines = [
        size if found.measure == "distance" else f"{size}, by the {found.measure}",
        *(
            f"{name:10}{score:7.2%}  {about} (by chance {luck:.2%})"
            for name, score, luck, about in scores
        ),
        f"stress    {found.stress:7.3f}  Kruskal's stress-1 of MDS in the plane",
        "",
        " k  leave-one-out   5-fold  each by chance",
        *(
            "{:2}  {:13.2%}  {:7.2%}  {:7.2%} {:7.2%}".format(*row)
            for row in zip(found.ks, *by_k, strict=True)
        ),
        "",
    ]
    classes = [*map(shown, found.classes)]
    table = _confusion if len(classes) <= _MAX_CLASSES_SHOWN else _mistakes
    return "\n".join([*lines, *_typical(found, classes), "", *table(found, classes)])


def _typical(found: Evaluation, classes: list[str]) -> Iterator[str]:
    yield "the most typical item of each class, which is nearest on average to the rest of it"
    margin = max(map(len, classes))
    for label, name in zip(classes, found.typical.values(), strict=True):
        yield f"{label:{margin}}  {shown(name)}"


def _confusion(found: Evaluation, classes: list[str]) -> Iterator[str]:
    yield "confusion of 1-NN, with a row for each true class"
    cells = [[f"{count:.2f}" if count else "." for count in row] for row in found.confusion]
    margin = max(map(len, classes))
    widths = [max(map(len, column)) for column in zip(classes, *cells, strict=True)]
    for label, row in zip(["", *classes], [classes, *cells], strict=True):
        yield "  ".join([label.ljust(margin), *map(str.rjust, row, widths)])


def _mistakes(found: Evaluation, classes: list[str]) -> Iterator[str]:
    yield "the commonest mistakes of 1-NN (--json has the whole confusion matrix)"
    wrong = found.confusion * (1 - np.eye(len(classes)))
    for entry in np.argsort(-wrong, axis=None, kind="stable")[:_MISTAKES_SHOWN]:
        true, taken = divmod(entry, len(classes))
        if wrong[true, taken]:
            yield f"{wrong[true, taken]:7.2f}  {classes[true]} taken for {classes[taken]}"
