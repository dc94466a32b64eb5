import io
import sys
import warnings

import numpy as np
import pytest
from PIL import Image

import mapperdist as md
from mapperdist.cli import _parser, main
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


def test_a_stray_flag_is_traced_to_its_commands(command):
    status, _, err = command("distance", "a.csv", "b.csv", "--groups=kind")
    assert status == 2
    assert err.endswith("arguments: --groups=kind; --groups is an option of `test`\n")
    assert command("verify", "a.json", "--nonsense")[2].endswith("arguments: --nonsense\n")


@pytest.mark.parametrize("words", [("test", "--plot"), ("classify", "--plot", "confusion")])
def test_a_closed_pipe_does_not_cost_the_picture(words, tmp_path, monkeypatch):
    def closed(*_, **__):
        raise BrokenPipeError

    graphs = {f"{'ab'[k % 2]}-{k}": md.examples.line(0, 1 + k) for k in range(8)}
    md.write_collection(graphs, source := tmp_path / "all.json")
    words = [words[0], str(source), "--quiet", *words[1:], str(tmp_path / "out.svg")]
    args = _parser(words).parse_args(words)
    monkeypatch.setattr(f"mapperdist.cli.{words[0]}.print", closed, raising=False)
    with pytest.raises(BrokenPipeError), warnings.catch_warnings(action="ignore"):
        args.run(args)
    assert (tmp_path / "out.svg").stat().st_size


@pytest.mark.parametrize("words", [("test", "--plot"), ("classify", "--plot", "confusion")])
def test_no_picture_replaces_an_image_in_a_folder(words, command, tmp_path):
    for name in "a-1", "a-2", "b-1", "b-2":
        Image.fromarray(255 * np.eye(9, dtype=np.uint8)).save(image := tmp_path / f"{name}.png")
    before = image.read_bytes()
    status, _, err = command(words[0], tmp_path, *words[1:], image)
    assert status == 2
    assert "it is an input" in err
    assert image.read_bytes() == before
