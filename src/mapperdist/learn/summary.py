"""An evaluation as text, and as JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mapperdist.learn.evaluation import Evaluation
from mapperdist.support.errors import counted

_MAX_CLASSES_SHOWN = 12
_MISTAKES_SHOWN = 10


def as_json(found: Evaluation) -> dict[str, Any]:
    fields = (
        *("accuracy", "best_k", "nested", "bullseye", "stress", "ks", "leave_one_out", "five_fold"),
        *("classes", "confusion", "names", "labels", "embedding", "notes"),
    )
    values = {field: getattr(found, field) for field in fields}
    return {field: v.tolist() if isinstance(v, np.ndarray) else v for field, v in values.items()}


def as_text(found: Evaluation) -> str:
    best = found.leave_one_out[found.best_k - 1]
    lines = [
        f"{counted(len(found.names), 'item')} in {counted(len(found.classes), 'class', 'classes')}",
        f"accuracy  {found.accuracy:7.2%}  leave-one-out 1-NN, averaged over ties",
        f"best k    {best:7.2%}  leave-one-out at k = {found.best_k}",
        f"nested    {found.nested:7.2%}  with k chosen apart from the items tested",
        f"bullseye  {found.bullseye:7.2%}",
        f"stress    {found.stress:7.3f}  Kruskal's stress-1 of MDS in the plane",
        "",
        " k  leave-one-out   5-fold",
        *(
            f"{k:2}  {one_out:13.2%}  {five:7.2%}"
            for k, one_out, five in zip(found.ks, found.leave_one_out, found.five_fold, strict=True)
        ),
        "",
    ]
    classes = [label if label.isprintable() else repr(label) for label in found.classes]
    table = _confusion if len(classes) <= _MAX_CLASSES_SHOWN else _mistakes
    return "\n".join([*lines, *table(found, classes)])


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
