"""Know mapperdist's own results, so that one saved beside the inputs does not become an input."""

import math
import os
import re
from pathlib import Path, PurePosixPath

from mapperdist.io.formats import matrix_files, npy
from mapperdist.io.formats.text import File

_MARKS = {
    rb"<!doctype html>.*<title>[^<]*mapperdist</title>": "report",
    rb"\x89PNG.*Software\0mapperdist": "picture",
    rb'\{"format": ?"mapperdist-certificate"': "certificate",
    rb'\{"format": ?"mapperdist-checkpoint"': "checkpoint",
    rb"track,step,name,(time,)?kind,|kind,id_f,|point,branch,tip": "table",
    rb'<\?xml.*Name="mapperdist (tracks|matching|branches|graph)"': "file for ParaView",
}


def kind_of_output(file: File) -> str | None:
    for mark, kind in _MARKS.items():
        if re.match(mark, file.start, re.DOTALL):
            return kind
    is_matrix = _is_named_array(file) if npy.recognises(file) else _names_its_folder(file)
    return "matrix" if is_matrix else None


def _is_named_array(file: File) -> bool:
    with file.stream() as stream:
        shape, _, dtype = npy.read_header(stream)
        stream.seek(math.prod(shape) * dtype.itemsize, os.SEEK_CUR)
        return matrix_files.FORMAT.encode() in stream.read(1024)


def _names_its_folder(file: File) -> bool:
    """Any other table of distances may be meant as a cloud."""
    if not re.match(rb"(?:\xef\xbb\xbf)?(?:Wasserstein distance)?,", file.start):
        return False
    header = file.text.partition("\n")[0].split(",")
    names = [name.strip("'\"") for name in header[1:]]
    inputs = {name for path in Path(file.path).parent.rglob("*") for name in (path.stem, path.name)}
    return len(names) > 1 and all(PurePosixPath(name).name in inputs for name in names)
