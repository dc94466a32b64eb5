import os
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist.io.formats import matrix_files
from mapperdist.support import tuning
from mapperdist.support.atomic import check_outputs, check_writable


def test_an_input_under_another_name_is_no_output(tmp_path):
    """A hard link stands for A.json and a.json on macOS: two real paths, and one file."""
    (tmp_path / "a.json").touch()
    (tmp_path / "b.json").hardlink_to(tmp_path / "a.json")
    for name in tmp_path / "a.json", f"{tmp_path / 'a.json'}:item":
        with pytest.raises(md.InputError, match="it is an input"):
            check_writable(tmp_path / "b.json", name)


def test_outputs_must_differ(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_outputs(["a.png", None, "b.png", os.devnull, os.devnull], ["c.png", None])
    with pytest.raises(md.InputError, match="another output"):
        check_outputs(["a.png", tmp_path / "a.png"], [])
    assert not list(tmp_path.iterdir())


def test_a_large_matrix_lets_its_file_be_replaced_as_on_windows(tmp_path, monkeypatch):
    psutil, replace = pytest.importorskip("psutil"), Path.replace

    def replace_unless_open(draft, target):
        if str(target) in [file.path for file in psutil.Process().open_files()]:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace_unless_open)
    monkeypatch.setattr(tuning, "MAX_LOADED_MATRIX", 0)
    np.save(path := tmp_path / "D.npy", [[0, 1], [1, 0]])
    np.save(tmp_path / "E.npy", [[0, 2], [2, 0]])
    old = matrix_files.read_matrix(path)
    matrix_files.write_matrix(matrix_files.read_matrix(tmp_path / "E.npy"), path)
    assert (old.upper[0, 1], np.load(path)[0, 1]) == (1, 2)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["D.npy", "E.npy"]
