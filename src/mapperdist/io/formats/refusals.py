"""Files that are known and not read. Many are text full of numbers, and would pass for points."""

import math
import re
from pathlib import Path
from typing import NoReturn

from mapperdist.io.formats.text import File, Hints, NoInput
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

_AS_GRAPH = (
    'export it as GraphML with a `level` attribute, or as JSON with "values" and "edges" lists'
)

_AS_MESH = "export it as .vtu, .ply or .obj"
_AS_GRID = "export it as .npy, .vti or TIFF"
_AS_SWC = "export it as SWC"

_BY_START = {
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded; load it yourself if you trust it",
    rb"PK\x03\x04": "a zip archive, as .xlsx files are; unpack it, or save it as CSV or .npy",
    rb"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "compressed; unpack it",
    rb"%PDF-|%!PS": "a PDF or PostScript document; save the picture as PNG",
    rb"\x89HDF\r\n|MATLAB \d": "HDF5 or MATLAB data; save it as .npy, .vti or .vtu",
    rb"PAR1|ARROW1": "a Parquet or Arrow table; save it as CSV",
    rb"(?s).{128}DICM": f"a DICOM image; {_AS_GRID}",
    rb"SIMPLE  = ": f"a FITS image; {_AS_GRID}",
    rb"GRIB(?s:...)[\x01\x02]": f"GRIB weather data; {_AS_GRID}",
    rb"\x00\x46\xd7\xe0\x01\0\0\0": f"in DIPHA's format; {_AS_GRID}",
    rb"DSAA\s|DSBB|DSRB": f"a Surfer grid; {_AS_GRID}",
    rb"# (?:AmiraMesh|Avizo|HyperSurface)": (
        "in Amira's format; export a neuron as SWC, a surface as .ply, or a volume as TIFF"
    ),
    rb"\s*\$(?:MeshFormat|NOD)\s": f"a Gmsh mesh; {_AS_MESH}",
    rb"(?:#.*\s+)*\s*MeshVersionFormatted": f"a Medit mesh; {_AS_MESH}",
    rb"#VRML|#Inventor|glTF|Kaydara FBX|; FBX": f"a scene in VRML, glTF or FBX; {_AS_MESH}",
    rb"LASF": "a LAS cloud; save its points as CSV or PLY",
    rb"RIFF(?s:....)WAVE": "a sound; save its samples as .npy",
}
_COMPANIONS = ".aux.xml", ".tfw", ".pgw", ".jgw", ".wld", ".prj"  # GDAL's, beside an image
_COMPANION_IMAGES = ".msk", ".ovr"
_PCL = "a PCL cloud, and is not read; save its points as CSV or PLY"
_BY_SUFFIX = {
    ".pcd": _PCL,
    ".dot .gv .edgelist .edges .adjlist .net .mtx .tgf": f"a list of edges; {_AS_GRAPH}",
}
# None of these is a plain table, so one that is named so is read.
_BY_SUFFIX_UNLESS_PLAIN = {
    ".node .ele .face .poly .smesh .neigh": f"a part of a TetGen or Triangle mesh; {_AS_MESH}",
    ".msh .mesh .inp .bdf .nas .su2 .unv .gts .smf .byu .ugrid .gltf": f"a mesh; {_AS_MESH}",
    ".hoc .nml .ntr .nrx .traces .ndf": f"a traced neuron; {_AS_SWC}",
    ".cube .dx .xplor .xsf": f"a volume of a chemistry program; {_AS_GRID}",
    ".pdb .cif .mol .mol2 .sdf .gro": "a molecule; save its atoms' coordinates as CSV",
    ".rg": f"a Reeb graph of libRG or ReCon; {_AS_GRAPH}",
    ".nwk .newick .nex .nexus": f"a tree in the Newick or Nexus format; {_AS_GRAPH}",
}
_BY_TEXT = {
    r"(?im)\A\s*+\d++[ \t]++\d++\s++\d++[ \t]++\S++[ \t]++(?:minim|maxim|saddle|regular)": (
        f"a Reeb graph of libRG or ReCon; {_AS_GRAPH}"
    ),
    r"(?i)\A(?:\s*+;.*+)*+\s*+\((?s:.*?)\b(?:CellBody|Dendrite|Axon|Apical|ImageCoords)\b": (
        f"a neuron in Neurolucida's ASC format; {_AS_SWC}"
    ),
    r"\bpt3dadd\(": f"a neuron in NEURON's hoc language; {_AS_SWC}",
    r"(?m)^\*(?:absolute|relative)\s*$": f"a neuron in the format of GENESIS; {_AS_SWC}",
    r"(?im)^\*node\b(?!s)": f"an Abaqus mesh; {_AS_MESH}",
    r"(?im)^ *+zone\b(?s:.{0,300}?)\b(?:f|zonetype|datapacking) *= *(?:fe|block)": (
        f"a Tecplot mesh; {_AS_MESH}"
    ),
    r"(?m)^object \S+ class gridpositions": f"an OpenDX volume; {_AS_GRID}",
    r"(?m)^ObjectFileName:": (
        "the description of a raw volume; name the volume itself, with its shape and type "
        "(shape= and dtype= in Python, --shape and --dtype on the command)"
    ),
    r"(?m)^FIELDS x y z.*\nSIZE ": _PCL,
    r"(?ims)^ *+[vn][ \t,]++[-+.\d].*?^ *+[ea][ \t,]++\d++[ \t,]++\d": (
        f"a graph in `v` and `e` lines; {_AS_GRAPH}"
    ),
    r"(?m)^p (?:edge|sp|col) \d+ \d+|\A\s*+(?:\*[Vv]ertices \d|%%MatrixMarket)": (
        f"a graph in the DIMACS, Pajek or Matrix Market format; {_AS_GRAPH}"
    ),
    r"\A\s*+(?:/[*/].*+\s*+)*+(?:strict\s++)?(?:di)?graph\s*+[\w\"]*+\s*+\{": (
        f"a Graphviz graph; {_AS_GRAPH}"
    ),
    r"\A\s*+\([^()\n]*+\(": f"a tree in nested brackets, as Newick's are; {_AS_GRAPH}",
    r"\A(?:[^\d\n].*\n){3}\S+ \S+\n\d+ \d+\n0 \S+ \d+\n": (
        "GUDHI's text export, which records no levels; pass the fitted MapperComplex to as_graph, "
        "or export its get_networkx() as GraphML or GEXF with each node's "
        "node_info_[v]['patch'][0] as the attribute 'patch'"
    ),
}


def is_binary(file: File) -> str | None:
    return next((what for start, what in _BY_START.items() if re.match(start, file.start)), None)


def is_text(file: File) -> str | None:
    known = _by_suffix(file, _BY_SUFFIX)
    if (named := _by_suffix(file, _BY_SUFFIX_UNLESS_PLAIN)) and not _is_plain_table(file.text):
        known += named
    ends = _ends(file.text)
    known += [what for pattern, what in _BY_TEXT.items() if re.search(pattern, ends)]
    return next(iter(known), None) or _perseus(file.text)


def is_drawing(file: File) -> bool:
    return bool(re.match(rb'(?s)<\?xml.*Name="mapperdist (graph|matching|tracks)"', file.start))


def is_companion(file: File) -> bool:
    if file.suffix in _COMPANION_IMAGES:
        return Path(file.path).with_suffix("").is_file()
    return file.path.lower().endswith(_COMPANIONS)


def parse(file: File, _: Hints) -> NoReturn:
    if is_companion(file):
        raise NoInput("it only says more about the image of the same name")
    if is_drawing(file):
        raise InputError(
            "it is a drawing that mapperdist wrote for ParaView, and is not read back; save a "
            'graph as .json to use it again, or read these lines as a mesh (format="mesh" in '
            "Python, --format mesh on the command)"
        )
    if binary := is_binary(file):
        raise InputError(f"the file is {binary}")
    raise InputError(
        f"the file is {is_text(file)}; if it is only a table, say so "
        '(format="table" in Python, --format table on the command)'
    )


def _by_suffix(file: File, table: dict[str, str]) -> list[str]:
    return [what for suffixes, what in table.items() if file.suffix in suffixes.split()]


def _is_plain_table(text: str) -> bool:
    """Rows of equally many numbers below at most a header, of which the first does not count the
    others, as TetGen's does."""
    from mapperdist.io.formats.headings import without_comments  # late, for start-up time
    from mapperdist.io.formats.numbers import is_number
    from mapperdist.io.formats.rows import split_rows

    rows = [cells for _, cells in split_rows(without_comments(text)[0])]
    if len(rows) < 2 or len({*map(len, rows)}) > 1 or rows[0][0] == str(len(rows) - 1):
        return False
    return all(is_number(cell) for cells in rows[1:] for cell in cells)


def _perseus(text: str) -> str | None:
    """Perseus and GUDHI give the number of axes, their lengths, and then a value for each cube."""
    start = re.match(r"\s*+([1-9])[ \t]*+\n((?:\s*+-?[1-9]\d{0,8}(?!\S)){1,9})", text)
    if not start or len(sides := start[2].split()[: int(start[1])]) < int(start[1]):
        return None
    if len(text.split()) != 1 + len(sides) + abs(math.prod(map(int, sides))):
        return None
    if len(sides) == 1:  # a signal may well start so
        note(
            "perseus", "its first two numbers were read as values; in Perseus's format they are not"
        )
        return None
    return (
        f"a cubical complex in Perseus's format, of {' by '.join(sides)} cubes; save its values "
        "as an array of that shape, in a .npy file"
    )


def _ends(text: str) -> str:
    """Enough to know a form by, at a cost that does not grow with the file."""
    return text if len(text) < 4096 else f"{text[:2048]}\n{text[-2048:].partition(chr(10))[2]}"
