"""Write a file so that it is replaced whole or left untouched."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from mapperdist.support.disk import let_go
from mapperdist.support.errors import InputError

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
        _put_in_place(draft, target)
    except OSError as error:
        if error.errno and error.filename in (None, draft, str(draft)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: StrPath, *inputs: StrPath | None) -> None:
    """Refuse, before any long work, an output that `replacing` would refuse or that is an input."""
    check_outputs([path], inputs)


def check_outputs(outputs: Iterable[StrPath | None], inputs: Iterable[StrPath | None]) -> None:
    """`check_writable` for several outputs, which must also differ. None stands for no file."""
    names = [os.fspath(name) for name in inputs if name]
    # An input may pick one graph of a collection, as in "all.json:name".
    names += [name.rpartition(":")[0] for name in names if ":" in name]
    earlier: list[StrPath] = []
    for path in (path for path in outputs if path is not None):
        if os.fspath(path) == "-":
            raise InputError("cannot write to -: name a file, or /dev/stdout")
        if _is_stream(Path(path)):
            continue
        if any(_is_same(path, name) for name in names):
            raise InputError(f"cannot write {path}: it is an input")
        if any(_is_same(path, other) for other in earlier):
            raise InputError(f"cannot write {path}: it is another output too")
        _start_draft(path)[1].unlink()
        earlier.append(path)


def _is_same(one: StrPath, other: StrPath) -> bool:
    """Names alone do not tell where case is ignored, as on macOS, or a folder is mounted twice."""
    try:
        return Path(one).samefile(other)
    except OSError:  # one of them is yet to be written
        return Path(os.path.realpath(one)) == Path(os.path.realpath(other))


def _put_in_place(draft: Path, target: Path) -> None:
    try:
        draft.replace(target)
    except PermissionError:  # Windows replaces no open file, and a large matrix keeps its own open
        let_go(target)
        draft.replace(target)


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
