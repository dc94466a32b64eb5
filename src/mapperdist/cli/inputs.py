"""The options that say how files become graphs, the same for every command."""

import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast, get_args

from numpy.typing import NDArray

from mapperdist.builders.mapper import Mapper
from mapperdist.builders.mapper.presets import PRESETS
from mapperdist.builders.readings import ways
from mapperdist.builders.sources.domains import OWN_LENSES
from mapperdist.io.formats.indexes import named_by
from mapperdist.io.formats.registry import KEYS
from mapperdist.io.formats.text import Descriptor, Foreground, Hints
from mapperdist.io.reading.find import find_all, find_one
from mapperdist.io.reading.options import EachInput, Options
from mapperdist.io.reading.parse import holds_data
from mapperdist.io.reading.steps import read_apart, read_data, read_together, read_with_data
from mapperdist.support.errors import InputError, blaming, counted
from mapperdist.support.notes import muted


def add_input_options(parser: ArgumentParser) -> None:
    """Add the options that the functions below read."""
    # So that "--scale -1,1" is a value and not a flag, as it is from Python 3.14.
    parser._negative_number_matcher = re.compile(r"-\.?\d")

    add = parser.add_argument_group("reading any input").add_argument
    add("--format", type=str.lower, choices=KEYS, help="what the files are, whatever they seem")
    add("-q", "--quiet", action="store_true", help="do not say how the inputs were read")

    add = parser.add_argument_group("building graphs from points and images").add_argument
    add("--preset", choices=PRESETS, help="named settings, which the other options change")
    add(
        "--lens",
        action="append",
        help="height (default), x, y, z, a column number, column:NAME, a direction such as 1,1, "
        "radial, eccentricity, pca (of each input), pooled-pca (of all), geodesic (meshes) or path "
        "(neurons); repeat it for several, with --combine joint for a complex",
    )
    add(
        "--standardise",
        action=BooleanOptionalAction,
        help="scale each column to mean 0 and variance 1, over all the inputs",
    )
    add("--combine", choices=("sum", "max", "joint"), help="several lenses; joint makes a complex")
    add("--rotations", type=int, metavar="N", help="take the least distance over N turns")
    add("--reflections", action=BooleanOptionalAction, help="and over mirror images too")
    add(
        "--intervals",
        type=_intervals,
        metavar="N",
        help="in the cover (points: 10, images: 21), or N,M for each lens; a graph that is read is "
        "rescaled to N levels",
    )
    add("--overlap", type=float, metavar="FRACTION", help="of intervals (points: 0.3, images: 0)")
    add(
        "--scale",
        type=_scale,
        metavar="own|shared|LOW,HIGH",
        help="cover each input's own range of the lens (default), or one range for all; "
        "real values are kept, unless own takes each input's to 0 to 1",
    )
    add("--eps", type=float, help="cluster by DBSCAN at this radius (default: adapt to the data)")
    add("--min-samples", type=int, metavar="N", help="DBSCAN's least neighbourhood (default: 3)")
    add("--metric", help="a scikit-learn metric, or precomputed for a distance matrix")
    add(
        "--components",
        metavar="all|largest|SIZE|join",
        help="which to keep, also of a graph that is read (images: largest, else all); join "
        "makes a merge tree or a neuron whole",
    )
    add("--foreground", choices=get_args(Foreground), help="the shape's shade in an image")

    add = parser.add_argument_group("building from fields, meshes and neurons").add_argument
    add(
        "--descriptor",
        choices=get_args(Descriptor),
        help="what to build (fields: sublevel, meshes and neurons: reeb, else mapper); any but "
        "mapper makes an array or an image a field",
    )
    add(
        "--field",
        action="append",
        metavar="NAME",
        help="which of a file's arrays; give it once for all inputs or once for each",
    )
    add("--magnitude", action="store_true", help="take the length of an array of vectors")
    add("--series", action="store_true", help="a file's arrays are the steps of a series")
    add(
        "--simplify",
        type=height_argument,
        metavar="HEIGHT|SHARE%",
        help="remove branches and loops up to this height, or this share of the range, as in 5%%",
    )
    add("--periodic", type=_numbers, metavar="AXES", help="a grid's axes that wrap round, as 0,1")
    add(
        "--neighbours",
        type=int,
        metavar="N",
        help="of a grid's point, for a merge tree: 4 or 8 in an image; 6, 18 or 26 in a volume",
    )
    add(
        "--neurites",
        type=_words,
        metavar="TYPES",
        help="keep these parts of a neuron: dendrites, axon, basal, apical, or type numbers",
    )
    add("--nodata", type=float, metavar="VALUE", help="the value that marks a field's holes")
    add("--shape", type=_numbers, metavar="X,Y,Z", help="of a raw volume, the fastest axis first")
    add("--dtype", metavar="TYPE", help="of a raw volume, such as uint8, float32 or '>u2'")

    add = parser.add_argument_group("reading other tools' graphs").add_argument
    add("--level", metavar="ATTRIBUTE", help="the node attribute that holds the level")
    add("--step", type=float, help="round real values to multiples of this")
    add("--merge-tree", action="store_true", help="the graphs or linkage matrices are merge trees")
    add("--real", action="store_true", help="compare as real-valued graphs, whole values too")
    add(
        "--points",
        action="append",
        metavar="FILE",
        help="the lens values, or with --lens the points, behind a graph or a distance matrix; "
        "give it once for all inputs or once for each",
    )
    add("--long-edges", choices=("subdivide", "drop"), help="for edges that skip a level")

    add = parser.add_argument_group("reading tables, where they are unclear").add_argument
    add("--columns", type=_columns, metavar="A,B", help="the coordinates, by name or number from 0")
    add("--header", action=BooleanOptionalAction, help="whether the first row names the columns")
    add("--decimal", choices=(".", ","), metavar=".|,", help="the decimal mark")


def files_behind(paths: Iterable[str | None]) -> list[str]:
    """The inputs, with the data in their folders and the files that their indexes name: all that
    an output must not replace. An earlier result in a folder may be replaced."""
    given = [path for path in paths if path]
    files = {find_one(path).path for path in given}
    for folder in filter(os.path.isdir, given):
        files.update(file.path for file in find_all([folder]) if holds_data(file.path))
    waiting = [*filter(os.path.isfile, files)]
    while waiting:
        with blaming(index := waiting.pop()):
            named = {*map(os.path.realpath, named_by(Path(index))[0])} - files
        files |= named
        waiting += filter(os.path.isfile, named)
    return [*given, *files]


def load_graphs(paths: Sequence[str], args: Namespace) -> list[Any]:
    """One graph for each path, built together so that they can share a cover."""
    graphs = read_together(paths, [], options_from(paths, args))[0]
    say_reading(graphs, args)
    return graphs


def load_with_data(paths: Sequence[str], args: Namespace) -> list[tuple[Any, Any]]:
    """`load_graphs`, with the points, mask, grid, mesh or neuron of each, or else None."""
    pairs = read_with_data(paths, options_from(paths, args))
    say_reading([graph for graph, _ in pairs], args)
    return pairs


def load_collection(
    paths: Sequence[str], args: Namespace, without: Sequence[str] = ()
) -> dict[str, Any]:
    """Every graph in some files and folders, by name. A folder's files `without` are left out."""
    collection = read_together([], paths, options_from(paths, args), without)[1]
    say_reading(collection.values(), args)
    return collection


def load_apart(paths: Sequence[str], args: Namespace) -> list[dict[str, Any]]:
    """A collection for each path, built together so that they can share a cover."""
    collections = read_apart(paths, options_from(paths, args))
    say_reading([graph for one in collections for graph in one.values()], args)
    return collections


def load_query(query: str, paths: Sequence[str], args: Namespace) -> tuple[Any, dict[str, Any]]:
    """One graph and a collection, built together so that they can share a cover."""
    [graph], collection = read_together([query], paths, options_from([query, *paths], args))
    say_reading([graph, *collection.values()], args)
    return graph, collection


def say_reading(items: Iterable[object], args: Namespace) -> None:
    """Tell the user how the graphs were built, so that a wrong guess does not go unseen."""
    for way in [] if args.quiet else ways(items):
        print(f"mapperdist: read {way}", file=sys.stderr)


def load_data(path: str, args: Namespace) -> NDArray[Any] | None:
    """The points or the mask in a file whose graph was loaded, or None if it holds a graph."""
    with muted():
        return read_data(path, **reading_hints(args))


def reading_hints(args: Namespace) -> dict[str, Any]:
    """What a file's format is told. A field that differs between the inputs is left out."""
    hints = _given(args, Hints.__annotations__.keys() - {"field"})
    return hints | ({"field": args.field[0]} if len(args.field or ()) == 1 else {})


def mapper_from(args: Namespace) -> Mapper:
    """The settings that build graphs from points and images."""
    settings = _given(args, Mapper.__annotations__)
    if args.lens:
        settings["lens"] = args.lens[0] if len(args.lens) == 1 else args.lens
    mapper = Mapper.preset(args.preset, **settings) if args.preset else Mapper(**settings)
    if not (given := _given(args, ("eps", "min_samples"))):
        return mapper
    from sklearn.cluster import DBSCAN

    if mapper.clusterer is None and "eps" not in given:
        raise InputError("--min-samples needs --eps")
    if not all(0 < value < float("inf") for value in given.values()):
        raise InputError("--eps and --min-samples must be above 0")
    dbscan: Any = mapper.clusterer or DBSCAN(min_samples=3)
    return replace(mapper, clusterer=dbscan.set_params(**given))


def options_from(paths: Sequence[str], args: Namespace) -> Options:
    """What the flags say about reading these paths."""
    options = _given(args, Options.__optional_keys__ - {"lens", "scale", "components"})
    if args.field:
        options["field"] = _for_inputs("--field", args.field, paths)
    if args.scale == "own":
        options["scale"] = "own"
    if args.lens and len(args.lens) == 1 and args.lens[0] in OWN_LENSES:
        options["lens"], args = args.lens[0], Namespace(**vars(args) | {"lens": None})
    if _given(args, ("preset", "eps", "min_samples", *Mapper.__annotations__)):
        options["mapper"] = mapper_from(args)
    if args.points:
        options["lens"] = _for_inputs("--points", args.points, paths)
        if args.intervals or args.overlap is not None:
            options["cover"] = args.intervals, args.overlap
    return cast(Options, options)


def _for_inputs(flag: str, values: list[str], paths: Sequence[str]) -> str | EachInput:
    if len(values) not in (1, len(paths)):
        raise InputError(
            f"{flag} is given {len(values)} times for {counted(len(paths), 'input')}; "
            "give it once for all, or once for each"
        )
    return values[0] if len(values) == 1 else EachInput(values)


def _given(args: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """A flag has the name of the option or setting that it stands for."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def _intervals(text: str) -> int | tuple[int, ...]:
    try:
        first, *others = map(int, text.split(","))
    except ValueError:
        raise ArgumentTypeError(
            f"expected a whole number, or one for each lens; got {text!r}"
        ) from None
    return (first, *others) if others else first


def _scale(text: str) -> str | tuple[float, float]:
    if text in ("own", "shared"):
        return text
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"expected own, shared or LOW,HIGH; got {text!r}") from None
    return low, high


def height_argument(text: str) -> float | str:
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise ArgumentTypeError(f"expected a height, or a share such as 5%; got {text!r}") from None
    return text if text.endswith("%") else number


def _numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in re.split(r"[,x]", text)]
    except ValueError:
        raise ArgumentTypeError(f"expected whole numbers with commas; got {text!r}") from None


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _columns(text: str) -> list[int | str]:
    return [int(word) if word.isdecimal() else word for word in _words(text)]
