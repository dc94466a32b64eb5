"""Progress on standard error. By default only a terminal shows it, and only for a long run."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET = 1.0  # seconds before progress appears by itself


def is_shown(asked: bool | None) -> bool:
    return (sys.stderr is not None and sys.stderr.isatty()) if asked is None else asked


@contextmanager
def progress_bar(
    shown: bool | None, title: str, total: int, done: int = 0
) -> Iterator[Callable[[int], object]]:
    """Yield a function that takes the number done."""
    if done >= total or not is_shown(shown):
        yield lambda _: None
        return
    from tqdm import tqdm

    style = {"unit": " pairs", "unit_scale": total >= 1000, "leave": bool(shown)}
    with tqdm(desc=title, total=total, initial=done, delay=0 if shown else QUIET, **style) as bar:
        yield lambda count: bar.update(count - bar.n)
