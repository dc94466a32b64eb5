import io
import sys

import pytest

import mapperdist as md
from mapperdist.cli import main
from mapperdist.examples import line


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(
    ("words", "status"),
    [("nearest all.json:中-1 all.json", 0), ("classify all.json", 0), ("graph 中.json", 2)],
)
def test_a_name_that_a_stream_cannot_encode(tmp_path, monkeypatch, encoding, words, status):
    monkeypatch.chdir(tmp_path)
    names = [f"{kind}-{k}" for kind in ("中", "café") for k in (1, 2, 3)]
    graphs = {name: line(0, 2 + 9 * (k > 2)) for k, name in enumerate(names)}
    md.write_collection(graphs, "all.json")
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    assert main(words.split()) == status
    assert b"\\u4e2d" in stream.buffer.getvalue()
    assert stream.errors == "strict"
