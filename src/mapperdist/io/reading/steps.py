"""The four steps in order."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Unpack, cast

from numpy.typing import NDArray

from mapperdist.builders.sources import Mask, Points, Scalars, Source
from mapperdist.builders.sources.domains import Domain
from mapperdist.graphs.views import Item
from mapperdist.io.reading.build import Job, build
from mapperdist.io.reading.find import Found, find_all, find_one
from mapperdist.io.reading.options import Options, checked, for_each_input
from mapperdist.io.reading.parse import entries, parse_one
from mapperdist.io.reading.scale import on_one_scale
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError
from mapperdist.support.notes import gathering, note


def read_graph(path: StrPath, **options: Unpack[Options]) -> Item:
    """Read the graph in a file, or build one from its points, image, field, mesh or neuron.

    Parameters
    ----------
    path : str or path
        The file. "shapes.json:apple1" picks one item of a collection or a series.
    **options
        Those under Other Parameters. One that applies to nothing gives a warning.

    Returns
    -------
    MapperGraph, ReebGraph, MapperComplex or Views
        The graph, whose `reading` says how it was built. A mapper with several lenses gives Views.

    Other Parameters
    ----------------
    format : str, optional
        What the file is, whatever it seems, such as "table", "grid", "raw" or "swc".
    descriptor : {"mapper", "reeb", "sublevel", "superlevel"}, optional
        What to build: a mapper graph, a Reeb graph or a merge tree. The default is sublevel for a
        field, reeb for a mesh or a neuron, and mapper for the rest. Any but mapper makes an array,
        an image or a matrix in text a field.
    mapper : Mapper, optional
        How points and images become graphs. Its `components` and `intervals` also apply to a graph
        that is read.
    components : {"all", "largest", "join"} or int, optional
        Keep all the pieces, the largest, or those of at least this size; or join those of a merge
        tree or a neuron. It replaces the mapper's setting.
    field : str, optional
        The array, or the column of a table, that holds the values.
    magnitude : bool, default False
        Take the length of an array of vectors. In a bare array they lie along the last axis.
    series : bool, default False
        The file's arrays are the steps of a series. Of a single array, the first axis counts them.
    nodata : float, optional
        The value that marks points outside a field. The default is NetCDF's fill value, 9.97e36,
        with a warning; NaN turns that off.
    shape : sequence of int, optional
        The sides of a raw volume, the fastest axis first, if its name does not give them.
    dtype : str or numpy.dtype, optional
        The type of its numbers, such as "uint8", or ">u2" if they are big-endian.
    periodic : sequence of int, optional
        The axes of a grid that wrap round.
    neighbours : int, optional
        For a merge tree of a grid: 4 or 8 in an image; 6, 18 or 26 in a volume.
    neurites : sequence of str, optional
        The parts of a neuron to keep: "dendrites", "axon", "basal", "apical", or type numbers.
    simplify : float or str, optional
        Remove branches and loops up to this height, or up to a share of the range such as "5%".
    scale : {"own"}, optional
        Take each Reeb graph's or merge tree's values to the range 0 to 1.
    foreground : {"auto", "light", "dark"}, default "auto"
        Which pixels of an image are the shape.
    columns : sequence of str or int, optional
        The coordinates in a table, by name or by number from 0.
    header : bool, optional
        Whether a table's first row names its columns, if that is unclear.
    decimal : {".", ","}, optional
        The decimal mark of a table, if that is unclear.
    lens : str, path or array_like, optional
        For a mesh or a neuron, the lens that gives its values, such as "geodesic". For another
        tool's graph or a distance matrix, the lens value of each point, or a file of those values,
        or of points to see through the mapper's lens.
    cover : object or tuple, optional
        The cover of another tool's graph, or a pair (intervals, overlap), if it does not say.
    level : str or dict, optional
        The node attribute that holds the levels of another tool's graph.
    long_edges : {"subdivide", "drop"}, optional
        What becomes of its edges that skip a level.
    step : float, optional
        Round the real values of a graph that is read to multiples of this.
    merge_tree : bool, default False
        The graph, or the linkage matrix, is a merge tree.
    real : bool, default False
        Give a ReebGraph even if the values are whole.

    Raises
    ------
    InputError
        If the file is missing, damaged, unclear or in a format that is not read. The message names
        the file and the cause, and any option that would settle it.

    Notes
    -----
    Text may be UTF-8, UTF-16 or UTF-32, with any line ends, or in the encoding that its XML
    declares. Anything else is read as Windows-1252, on which names depend but no number does.

    In a table, a column of text is ignored with a warning. So is one called label, class, cluster,
    target, group or category, and so are row names. Columns x, y and z are put in that order. A
    first row 0, 1, 2, ... is pandas's header if no whole number stands below it. A list of edges
    is refused, as is a first column without a name that counts the rows, unless `columns` is given.
    Points in JSON are a list of rows, a list of objects, or an object of columns.

    A distance matrix may be square, a triangle, or as SciPy's `pdist` gives it, and needs a mapper
    with ``metric="precomputed"``. A NumPy array is a mask if it is boolean, or holds only 0 and one
    other value and is 3-D or at least 4 by 4. A raw volume is indexed by x, then y, then z.

    Examples
    --------
    >>> np.save("signal.npy", [3.0, 0, 4, 1, 6])
    >>> tree = md.read_graph("signal.npy", descriptor="sublevel")
    >>> sorted(tree.values.tolist())
    [0.0, 1.0, 4.0, 6.0]
    """
    return read_together([path], [], options)[0][0]


def read_collection(
    paths: StrPath | Iterable[StrPath], **options: Unpack[Options]
) -> dict[str, Item]:
    """Read or build the graphs of several files and folders, on one scale.

    Parameters
    ----------
    paths : str or path, or an iterable of them
        Collection files, series, other files, and folders with their subfolders.
    **options
        Those under Other Parameters. `field` and `lens` may also be a dict with an entry for each
        of `paths`.

    Returns
    -------
    dict
        The graphs by name, in natural order (a2 before a10). A file's name is its stem, with any
        subfolder in front: "class/name". If several folders are given, their own names go in front
        too. Files with equal stems gain their folder or their extension.

    Raises
    ------
    InputError
        If an input cannot be read, if two have the same name, or if a folder holds none.

    Notes
    -----
    In a folder, hidden and system files are passed over. A README, a table without numbers, an
    unreadable file with an unknown extension, and mapperdist's own results are skipped with a
    warning. Fields are built one at a time, and only their graphs are kept.

    If any graph is real-valued, all are. Points and images take the number of intervals of a graph
    that is read beside them, and a cloud and an image together take 10.

    Examples
    --------
    >>> np.savez("run.npz", early=[3.0, 0, 4], late=[3.0, 1, 4])
    >>> list(md.read_collection("run.npz", series=True, descriptor="sublevel"))
    ['early', 'late']
    """
    return read_together([], [paths] if isinstance(paths, str | os.PathLike) else paths, options)[1]


def _share_options(source: str | None, target: str | None) -> str | None:
    """One docstring with the other's list of options. Python's -OO leaves neither."""
    found = re.search(r"(?ms)^ *Other Parameters$.*?(?=^ *Raises$)", source or "")
    return target and found and re.sub(r"(?m)^(?= *Raises$)", lambda _: found[0], target)


read_collection.__doc__ = _share_options(read_graph.__doc__, read_collection.__doc__)


@gathering()
def read_together(
    singles: Iterable[StrPath],
    paths: Iterable[StrPath],
    options: Options,
    without: Sequence[str] = (),
) -> tuple[list[Item], dict[str, Item]]:
    """One graph for each of `singles`, and the collection in `paths`, all on one cover."""
    options, alone, given = checked(options), _as_text(singles), _as_text(paths)
    each = for_each_input(options, [*alone, *given])
    names: list[str] = []

    def jobs() -> Iterator[Job]:
        for path, own in zip(alone, each, strict=False):
            yield parse_one(find_one(path), own), own
        for name, job in _collected(given, each[len(alone) :], without):
            names.append(name)
            yield job

    items = on_one_scale(build(jobs(), options), options)
    return items[: len(alone)], dict(zip(names, items[len(alone) :], strict=True))


@gathering()
def read_apart(paths: Sequence[str], options: Options) -> list[dict[str, Item]]:
    """A collection for each path, all on one cover. Two of them may use the same names."""
    options = checked(options)
    names: list[list[str]] = [[] for _ in paths]

    def jobs() -> Iterator[Job]:
        for path, own, found in zip(paths, for_each_input(options, paths), names, strict=True):
            for name, job in _collected([path], [own], ()):
                found.append(name)
                yield job

    items = iter(on_one_scale(build(jobs(), options), options))
    return [dict(zip(found, items, strict=False)) for found in names]


@gathering()
def read_with_data(
    paths: Iterable[StrPath], options: Options
) -> list[tuple[Item, NDArray[Any] | Domain | None]]:
    """A graph for each path, with the points, mask, grid, mesh or neuron that it was built from,
    or with None if the file held a graph. Each file is parsed once."""
    options, given = checked(options), _as_text(paths)
    jobs = []
    for path, own in zip(given, for_each_input(options, given), strict=True):
        entry = parse_one(find_one(path), own)
        if isinstance(source := entry.source, Mask | Scalars):
            entry = entry._replace(source=source._replace(load=cast(Any, cache(source.load))))
        jobs.append((entry, own))
    items = on_one_scale(build(jobs, options), options)
    return [(item, _data(entry.source)) for item, (entry, _) in zip(items, jobs, strict=True)]


def _as_text(paths: Iterable[StrPath]) -> list[str]:
    return [os.fspath(path) for path in paths]


def _data(source: Source) -> NDArray[Any] | Domain | None:
    return source.load() if isinstance(source, Points | Mask | Scalars) else None


def _collected(
    paths: list[str], each: list[Options], without: Sequence[str]
) -> Iterator[tuple[str, Job]]:
    """The inputs in some files and folders, by name, parsed one at a time."""
    options_of = dict(zip(paths, each, strict=True))
    found = find_all(paths, without)
    labels: dict[str, str] = {}
    for file in found:
        for name, entry in entries(file, options_of[file.given]):
            if name in labels:
                raise InputError(
                    f"two inputs have the name {name!r}: {labels[name]} and {entry.label}; "
                    "rename one"
                )
            labels[name] = entry.label
            yield name, (entry, options_of[file.given])
    if any(own.get("series") for own in each) and {*labels.values()} <= {f.path for f in found}:
        note("series", "no file has an array for each step, so each is one input")
    if not labels and any(Path(path).is_dir() for path in paths):
        raise InputError(
            f"{', '.join(paths)}: found no graphs, points or images"
            + "".join(_why_skipped(file, options_of[file.given]) for file in found[-1:])
        )


def _why_skipped(file: Found, options: Options) -> str:
    try:
        parse_one(file, options)
    except InputError as error:
        return f"; for one, {error}"
    return ""


@gathering()
def read_domain(path: StrPath, **options: Unpack[Options]) -> Domain | None:
    """The grid, mesh or neuron in a file, or None if these options make no field of it."""
    source = parse_one(find_one(os.fspath(path)), options).source
    return source.load() if isinstance(source, Scalars) else None


@gathering()
def read_data(path: StrPath, **options: Unpack[Options]) -> NDArray[Any] | None:
    """The points or the mask in a file, or None if it holds a graph."""
    source = parse_one(find_one(os.fspath(path)), options).source
    return source.load() if isinstance(source, Points | Mask) else None
