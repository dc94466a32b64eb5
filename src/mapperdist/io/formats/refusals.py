"""Files that are known and not read. Many are text full of numbers, and would pass for points."""

import re
from typing import NoReturn

from mapperdist.io.formats.text import File, Hints
from mapperdist.support.errors import InputError

_AS_GRAPH = (
    'export it as GraphML with a `level` attribute, or as JSON with "values" and "edges" lists'
)

_BY_START = {
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded; load it yourself if you trust it",
    rb"PK\x03\x04": "a zip archive, as .xlsx and .npz files are; save it as CSV or .npy",
    rb"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "compressed; unpack it",
    rb"%PDF-|%!PS": "a PDF or PostScript document; save the picture as PNG",
    rb"\x89HDF\r\n|CDF[\x01\x02\x05]|MATLAB \d": "HDF5, NetCDF or MATLAB data; save it as .npy",
    rb"PAR1|ARROW1": "a Parquet or Arrow table; save it as CSV",
}
_BY_SUFFIX = {
    ".pcd": "a PCL cloud, and is not read; save its points as CSV or PLY",
    ".dot .gv .edgelist .edges .adjlist .net .mtx .tgf": f"a list of edges; {_AS_GRAPH}",
}
_BY_TEXT = {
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
    known = [what for suffixes, what in _BY_SUFFIX.items() if file.suffix in suffixes.split()]
    known += [what for pattern, what in _BY_TEXT.items() if re.search(pattern, _ends(file.text))]
    return next(iter(known), None)


def parse(file: File, _: Hints) -> NoReturn:
    raise InputError(f"the file is {is_binary(file) or is_text(file)}")


def _ends(text: str) -> str:
    """Enough to know a form by, at a cost that does not grow with the file."""
    return text if len(text) < 4096 else f"{text[:2048]}\n{text[-2048:].partition(chr(10))[2]}"
