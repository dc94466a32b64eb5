"""Files that only name other files: series, blocks and pieces, and headers that stand apart."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from mapperdist.io.formats.text import File, NoInput, decode, parse_json, parse_xml, read_bytes
from mapperdist.support.errors import InputError, blaming

CINEMA = "data.csv"
INDEX_SUFFIXES = (
    ".pvd",
    ".series",
    ".vtm",
    ".vtmb",
    ".vtpc",
    ".vtpd",
    *(f".pvt{k}" for k in "iprsu"),
)

_ROOT = re.compile(
    rb"""<VTKFile[^>]*\stype\s*=\s*["']"""
    rb"(Collection|vtkMulti(Block|Piece)DataSet|vtkPartitioned\w+|P(Image|Poly)Data|P\w+Grid)\b"
)
_DATA_FILE = re.compile(rb"^[ \t]*(?:data ?file:|ElementDataFile *=)(.*)", re.M | re.I)
_TIME = re.compile(r"time([ _]?(step|value))?|step|cycle|iteration|t", re.I)
_FILES = re.compile(r"FILE.*|(?i:file)")
_DEEPEST = 16


class Node(NamedTuple):
    """A file, or a group: steps in order of time, the pieces of one domain, or blocks that may be
    either. Pieces of a grid with extents count their indices from a common origin."""

    kind: Literal["file", "steps", "blocks", "pieces", "extents"]
    name: str
    path: Path
    children: tuple["Node", ...] = ()
    times: tuple[float, ...] = ()  # of steps

    def files(self) -> list["Node"]:
        return [self] if self.kind == "file" else [f for c in self.children for f in c.files()]


def is_index(file: File) -> bool:
    return file.suffix in INDEX_SUFFIXES or bool(_ROOT.search(file.start))


def tree_of(path: Path, above: tuple[Path, ...] = ()) -> Node:
    """What an index names, through any others. Every file in it is there."""
    if path.resolve() in above or len(above) > _DEEPEST:
        raise InputError("its indexes name each other in a circle")

    def opened(node: Node) -> Node:
        if node.kind != "file":
            return node._replace(children=tuple(map(opened, node.children)))
        if present(node.path).suffix.lower() not in INDEX_SUFFIXES:
            return node
        with blaming(node.path):
            return tree_of(node.path, (*above, path.resolve()))._replace(name=node.name)

    root = _listed(path)
    if not root.files():
        raise NoInput("it only lists files, and names none")
    for file in root.files() if root.kind == "steps" else ():
        if not os.path.isfile(file.path):  # noqa: PTH113 (a Path refuses some text)
            # In a folder, the steps that are there stand without it.
            raise NoInput(f"it only lists a series, of which {file.path!s:.300} is missing")
    return opened(root)


def named_by(path: Path) -> tuple[list[Path], bool]:
    """The files that one in a folder names, and whether they are simply the steps of a series."""
    suffix = path.suffix.lower()
    if path.name == CINEMA:
        return (files := _cinema(path)), bool(files)
    if suffix in (".nhdr", ".mhd", ".hdr"):
        return [data_file(path) or path.with_suffix(".img")], False
    if suffix not in INDEX_SUFFIXES:
        return [], False
    try:
        root = _listed(path)
    except InputError:  # parsing it will say so
        return [], False
    files = [node.path for node in root.files() if node.path != path]
    if root.kind == "steps" and files and all(step.kind == "file" for step in root.children):
        return (files, True) if all(map(os.path.isfile, files)) else ([], False)
    return files, False


def data_file(header: Path) -> Path | None:
    """Where the values of an NRRD or MetaImage header are, if not in its own file."""
    with suppress(InputError):
        found = _DATA_FILE.search(re.split(rb"\n\r?\n", File(header).head(2**20))[0])
        if found and (name := found[1].decode(errors="replace").strip()).upper() != "LOCAL":
            return _beside(header, name)
    return None


def _beside(index: Path, name: str) -> Path:
    """The file that an index or a header names, as any system may have written its path."""
    return index.parent / name.strip().replace("\\", "/").replace("\0", "")


def present(path: Path) -> Path:
    if not os.path.isfile(path):  # noqa: PTH113 (a Path refuses some text)
        raise InputError(f"it names the file {path!s:.300}, which is missing")
    return path


def _listed(path: Path) -> Node:
    if path.suffix.lower() == ".series":
        return _file_series(path)
    head, appended, _ = read_bytes(path).partition(b"<AppendedData")
    root = parse_xml(decode(head) + "</VTKFile>" * bool(appended))
    kind = root.get("type", "")
    if (body := next((child for child in root if child.tag == kind), None)) is None:
        raise InputError("it is not the kind of file that its name says")
    if kind == "Collection":
        entries = [(e.get("timestep") or None, e.get("file")) for e in body.iter("DataSet")]
        return _steps(path, entries)
    if "AMR" in kind or "Hierarchical" in kind:
        raise InputError("it is a refined grid, which is not read; resample it to an image")
    return _group(body, path, 0)


def _group(element: Any, index: Path, depth: int) -> Node:
    if depth > _DEEPEST:
        raise InputError(f"its blocks are nested deeper than the limit of {_DEEPEST}")
    children = []
    parts = [e for e in element if e.tag in ("DataSet", "Piece", "Block", "Partitions")]
    for part in sorted(parts, key=lambda e: _number(e.get("index", "0"))):
        if name := part.get("file") or part.get("Source"):
            children.append(Node("file", part.get("name", ""), _beside(index, name)))
        elif (group := _group(part, index, depth + 1)).children:
            children.append(group)
    kind: Any = "extents" if "WholeExtent" in element.attrib else "pieces"
    if element.tag in ("Block", "vtkMultiBlockDataSet", "vtkPartitionedDataSetCollection"):
        kind = "blocks"
    return Node(kind, element.get("name", ""), index, tuple(children))


def _file_series(path: Path) -> Node:
    document = parse_json(File(path).text)
    files = document.get("files") if isinstance(document, dict) else None
    if not isinstance(files, list) or not all(isinstance(file, dict) for file in files):
        raise InputError('a series needs "files", a list of objects with a name and a time')
    return _steps(path, [(file.get("time"), str(file.get("name", ""))) for file in files])


def _steps(index: Path, entries: list[tuple[Any, str | None]]) -> Node:
    """The files of one time are blocks."""
    at: dict[float, list[Node]] = {}
    for time, name in entries:
        if name:
            node = Node("file", "", _beside(index, name))
            at.setdefault(0.0 if time is None else _number(time), []).append(node)
    steps = [
        files[0] if len(files) == 1 else Node("blocks", f"t{time:.15g}", index, tuple(files))
        for time, files in sorted(at.items())
    ]
    if len(steps) == 1 and steps[0].children:
        return steps[0]
    return Node("steps", "", index, (*steps,), (*sorted(at),))


def _number(given: Any) -> float:
    with suppress(ValueError, TypeError, OverflowError):
        if not math.isnan(number := float(given)):
            return number
    raise InputError(f"it has {given!r:.40} for a time or an index, which is no number")


def _cinema(path: Path) -> list[Path]:
    """The files of a Cinema database, in order of time; none if this is an ordinary table."""
    file, is_database = File(path), path.resolve().parent.suffix.lower() == ".cdb"
    if file.is_pipe or not (is_database or re.match(rb".*\bFILE", file.start.replace(b"\0", b""))):
        return []
    from mapperdist.io.formats.rows import split_rows

    rows = iter([cells for _, cells in split_rows(file.text)])
    names = next((row for row in rows if any(map(_FILES.fullmatch, row))), [])
    columns = [column for column, name in enumerate(names) if _FILES.fullmatch(name)]
    if not columns:
        return []
    column = min(columns, key=lambda own: names[own].upper() != "FILE")
    listed = [row for row in rows if any(row[column : column + 1])]
    for time in [own for own, name in enumerate(names) if _TIME.fullmatch(name)][:1]:
        with suppress(InputError, IndexError):  # dates, say, stay as they are listed
            listed = sorted(listed, key=lambda row: _number(row[time]))
    files = [_beside(path, row[column]) for row in listed]
    return [*map(present, files)] if is_database or any(map(os.path.isfile, files)) else []
