"""What an index of VTK's files stands for: one domain in pieces, a series, or TTK's graphs."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from mapperdist.builders.sources import Collection, Scalars, Source, source_of, ttk
from mapperdist.builders.sources.domains import Domain
from mapperdist.builders.sources.pieces import Piece, lie_side_by_side, merged
from mapperdist.io.formats import meshes, vtk_readers
from mapperdist.io.formats.indexes import Node, is_index, tree_of
from mapperdist.io.formats.meshes import Checked
from mapperdist.io.formats.text import File, Hints, mapped
from mapperdist.support.errors import blaming

Answer = TypeVar("Answer")


class Step(NamedTuple):
    """The files of one item, with the names that it could go by, best first."""

    names: tuple[str, ...]
    files: tuple[Path, ...]
    by_extent: bool = False


def recognises(file: File) -> bool:
    return is_index(file)


def parse(file: File, hints: Hints) -> Source | Collection:
    file.refuse_pipe()
    steps = _steps(tree_of(Path(file.path)), bool(hints.get("series")))
    loads = [partial(_read, step, hints) for step in steps]
    if len(steps) == 1:
        return meshes.held_in(loads[0](), hints)
    named = dict(zip(_names(steps), loads, strict=True))
    if isinstance(source_of(loads[0](), descriptor := hints.get("descriptor")), Scalars):
        return {name: Scalars(load) for name, load in named.items()}
    return {name: source_of(load(), descriptor) for name, load in named.items()}


def _read(step: Step, hints: Hints) -> Domain:
    return meshes.read_pieces(_checked(step.files), hints, by_extent=step.by_extent)


def _checked(paths: Sequence[Path]) -> list[Checked]:
    files = []
    for path in paths:
        with blaming(path):
            files.append(meshes.checked(path)._replace(label=str(path)))
    return files


def _steps(node: Node, is_series: bool = False) -> list[Step]:
    paths = tuple(file.path for file in node.files())
    if node.kind not in ("steps", "blocks"):
        return [Step((node.name, node.path.stem), paths, node.kind == "extents")]
    if node.kind == "blocks" and (graphs := _graphs_of_ttk(node)):
        return graphs
    groups = [_steps(child) for child in node.children]
    steps = []
    for number, (child, group) in enumerate(zip(node.children, groups, strict=True)):
        if len(group) > 1 and len(groups) > 1:
            folder = child.name or (number if child.path == node.path else child.path.stem)
            named = zip(group, _names(group), strict=True)
            group = [step._replace(names=(f"{folder}/{name}",)) for step, name in named]
        steps += group
    if node.kind == "steps" or len(steps) != len(groups):
        return steps
    if len(steps) > 1 and ((timed := _by_time(steps)) or is_series or not _ask(_are_pieces, steps)):
        return timed or steps
    return [Step((node.name, node.path.stem), paths, len(steps) == 1 and steps[0].by_extent)]


def _names(steps: Sequence[Step]) -> list[str]:
    """The best that tell the steps apart."""
    for skipped in range(3):
        names = [next(filter(None, step.names[skipped:]), "") for step in steps]
        if all(names) and len({*names}) == len(names):
            return names
    return [str(number) for number in range(len(steps))]


def _mentions(path: Path, *words: bytes) -> bool:
    """Whether the XML of a file holds any of some words."""
    with blaming(path), mapped(path) as data:
        end = data.find(b"<AppendedData") % (len(data) + 1)
        return any(data.find(word, 0, end) >= 0 for word in words)


def _by_time(steps: Sequence[Step]) -> list[Step]:
    """The steps in order, if each records a time, and not all the same; else none."""
    paths = [step.files[0] for step in steps]
    if not paths or not all(_mentions(path, b'Name="TimeValue"') for path in paths):
        return []
    size = sum(file.n_bytes for file in _checked(paths))
    times = vtk_readers.in_worker(partial(_times_in, paths), size)
    if None in times or len({*times}) == 1:
        return []
    return [steps[k] for _, k in sorted(zip(times, range(len(steps)), strict=True))]


def _graphs_of_ttk(node: Node) -> list[Step]:
    """However they are grouped, the k-th arcs go with the k-th nodes."""
    files = [
        Step((file.name, parent.name, file.path.stem), (file.path,))
        for parent, file in _with_parents(node)
        if _mentions(file.path, b"upNodeId", b"ArcId", b"CriticalType")
    ]
    roles = _ask(_roles, files) if files else []
    arcs, nodes = (
        [file for file, own in zip(files, roles, strict=True) if own == role]
        for role in ("arcs", "nodes")
    )
    if len(nodes) == len(arcs):
        arcs = [a._replace(files=a.files + n.files) for a, n in zip(arcs, nodes, strict=True)]
    if len(arcs) == 1:
        return [arcs[0]._replace(names=(node.name, node.path.stem))]
    return _by_time(arcs) or arcs


def _with_parents(node: Node) -> Iterator[tuple[Node, Node]]:
    for child in node.children:
        yield from [(node, child)] if child.kind == "file" else _with_parents(child)


def _ask(question: Callable[[list[list[Checked]]], Answer], steps: Sequence[Step]) -> Answer:
    groups = [_checked(step.files) for step in steps]
    size = sum(file.n_bytes for files in groups for file in files)
    return vtk_readers.in_worker(partial(question, groups), size)


# These run in the worker.


def _roles(groups: list[list[Checked]]) -> list[str]:
    return ["".join(map(ttk.role_of, meshes.loaded(files))) for files in groups]


def _are_pieces(groups: list[list[Checked]]) -> bool:
    blocks: Iterator[list[Piece]] = filter(None, map(meshes.loaded, groups))
    return lie_side_by_side(map(merged, blocks))


def _times_in(paths: list[Path]) -> list[float | None]:
    return [vtk_readers.time_of(str(path)) for path in paths]
