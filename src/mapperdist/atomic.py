"""Write a file so that it is replaced whole or left untouched."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mapperdist.errors import InputError

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield an empty draft with the same suffix, which takes the place of `path` on success."""
    if _is_stream(Path(path)):
        yield Path(path)
        return
    target, draft = _start_draft(path)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, draft, str(draft)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: StrPath, *inputs: StrPath | None) -> None:
    """Refuse, before any long work, an output that `replacing` would refuse or that is an input."""
    if os.fspath(path) == "-":
        raise InputError("cannot write to -: name a file, or /dev/stdout")
    if not _is_stream(Path(path)):
        # An input may pick one graph of a collection, as in "all.json:name".
        names = [os.fspath(name) for name in inputs if name]
        names += [name.rpartition(":")[0] for name in names if ":" in name]
        if os.path.realpath(path) in map(os.path.realpath, names):
            raise InputError(f"cannot write {path}: it is an input")
        _start_draft(path)[1].unlink()


def _is_stream(path: Path) -> bool:
    """A pipe or a device such as /dev/stdout must be written to, never renamed over."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _start_draft(path: StrPath) -> tuple[Path, Path]:
    target = Path(os.path.realpath(path))  # a link keeps pointing at the new content
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    draft = target.with_name(f".draft-{os.urandom(6).hex()}{Path(path).suffix}")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return target, draft
