import csv
import io
import json
import math
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapperdist import DistanceMatrix, InputError, MapperWarning
from mapperdist.compare.distance_matrix import INEXACT
from mapperdist.io.formats.matrix_files import read_matrix, write_matrix
from mapperdist.io.formats.matrix_text import written
from mapperdist.support import tuning

DATA = Path(__file__).parents[1] / "data"
NAMES = ("apple-1", "007", "pêche, ripe")
UPPER = [[0, 5, math.inf], [5, 0, math.inf], [math.inf, math.inf, 0]]
LOWER = [[0, 3, math.inf], [3, 0, math.inf], [math.inf, math.inf, 0]]
SAMPLE = DistanceMatrix(
    np.array(UPPER, "f2"), NAMES, NAMES, np.array([(0, 1, 3), (1, 0, 3)], INEXACT)
)
PLAIN = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def contents(matrix):
    return matrix.names, matrix.column_names, matrix.lower.tolist(), matrix.upper.tolist()


def saved(tmp_path, data):
    path = tmp_path / "D"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def npy(*arrays):
    file = io.BytesIO()
    for array in arrays:
        np.save(file, array)
    return file.getvalue()


def about(**changes):
    fields = {"format": "mapperdist-matrix", "version": 1, "names": ["a"], "column_names": ["b"]}
    return np.array(json.dumps(fields | changes).encode())


@pytest.mark.parametrize("name", ["version1_matrix.csv", "version1_matrix.npy"])
def test_version_1_is_read_and_written(name, tmp_path):
    assert contents(read_matrix(DATA / name)) == (NAMES, NAMES, LOWER, UPPER)
    write_matrix(SAMPLE, tmp_path / name)
    assert (tmp_path / name).read_bytes() == (DATA / name).read_bytes()


def test_version_2_holds_wasserstein_distances(tmp_path):
    matrix = read_matrix(DATA / "version2_matrix.npy")
    assert (matrix.measure, matrix.upper[0, 1]) == ("Wasserstein distance", pytest.approx(2.5**0.5))
    write_matrix(matrix, tmp_path / "D.npy")
    assert b'"version": 2' in (tmp_path / "D.npy").read_bytes()


@pytest.mark.parametrize("name", ["D.csv", "D.NPY"])
def test_a_large_matrix_goes_a_row_at_a_time(name, tmp_path, monkeypatch):
    monkeypatch.setattr(tuning, "BAND_ENTRIES", 1)
    monkeypatch.setattr(tuning, "MAX_LOADED_MATRIX", 0)
    write_matrix(SAMPLE, tmp_path / name)
    matrix = read_matrix(tmp_path / name)
    write_matrix(matrix, tmp_path / name)  # over the file that it reads from
    for copy in pickle.loads(pickle.dumps(matrix)), matrix, read_matrix(tmp_path / name):
        assert contents(copy) == contents(SAMPLE)


def test_numpy_alone_reads_all_of_an_npy_file():
    assert np.load(DATA / "version1_matrix.npy", mmap_mode="r").tolist() == UPPER
    with (DATA / "version1_matrix.npy").open("rb") as file:
        upper, names, inexact = (np.load(file) for _ in range(3))
    assert upper.tolist() == UPPER
    assert json.loads(names.item())["names"] == list(NAMES)
    assert inexact.tolist() == [(0, 1, 3), (1, 0, 3)]


@pytest.mark.parametrize(
    ("cells", "dtype"),
    [("0,255", "u1"), ("0,256", "u2"), ("inf,2048", "f2"), ("inf,2049", "f4"), ("0,0.1", "f8")],
)
def test_the_type_is_the_smallest_that_is_exact(cells, dtype, tmp_path):
    write_matrix(read_matrix(saved(tmp_path, f",a,b\nc,{cells}")), tmp_path / "D.npy")
    array = np.load(tmp_path / "D.npy")
    assert (array.dtype, array.tolist()) == (dtype, [[*map(float, cells.split(","))]])


awkward = st.text(st.sampled_from("a1 ,;\t\r\n\"'%=-.|#\0\x1aé\ud800\ufeff\xa0"), max_size=6)
some_names = st.lists(
    awkward | st.text(max_size=4) | st.just("inf"), min_size=1, max_size=4, unique=True
)


@pytest.mark.parametrize("suffix", [".csv", ".npy"])
@pytest.mark.filterwarnings("ignore:the matrix is not square")
@given(names=some_names, columns=st.none() | some_names)
def test_any_name_comes_back(tmp_path, suffix, names, columns):
    columns = names if columns is None or set(columns) == set(names) else columns
    values = np.arange(len(names) * len(columns)).reshape(len(names), -1)
    write_matrix(matrix := DistanceMatrix(values, names, columns), tmp_path / f"D{suffix}")
    assert contents(read_matrix(tmp_path / f"D{suffix}")) == contents(matrix)


@pytest.mark.parametrize(
    "name",
    [
        *("=1+1", "+a", "-a", "@SUM(A1)", " =a", "'a", "#N/A", "007", "1-2", "1/2", "1e5", "1.50"),
        *("5%", "3:30 pm", "MAR-01", "sept2", "2 May", "TRUE", "123456789012", "2024-01-02T03:04"),
    ],
)
def test_what_a_spreadsheet_would_convert_is_marked_as_text(name):
    assert written(name) == "'" + name.replace("%", "%25")


@pytest.mark.parametrize("name", ["a;=1", "a\t=1", "a\n=1", "a,=1", 'a",=1'])
@pytest.mark.parametrize("separator", ",;\t")
def test_no_separator_cuts_a_formula_out_of_a_name(name, separator):
    assert len(next(csv.reader([written(name)], delimiter=separator))) == 1


@pytest.mark.parametrize("name", ["apple-1", "device0-3", "a/b c", "12", "3d", "e5", "may", "été"])
def test_ordinary_names_are_plain(name):
    assert written(name) == name


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0",
        "name;a;b;c\r\na;0,0;1,0;2,0\r\nb;1,0;0,0;3,0\r\nc;2,0;3,0;0,0\r\n",
        '"a" "b" "c"\n"a" 0 1 2\n"b" 1 0 3\n"c" 2 3 0\n',
        "\ta\tb\tc\na\t0\t1\t2\nb\t1\t0\t3\nc\t2\t3\t0\n".encode("utf-16"),
        "Distances,,,,,\n\n,,a,b,c,\n,a,0,1,2,\n,,,,,\n,b,1,0,3,\n,c,2,3,0,\nmade today,,,,,\n",
        "a,b,c\n0,1,2\n1,0,3\n2,3,0\n",
        "a,0,1,2\nb,1,0,3\nc,2,3,0\n",
        ",c,a,b\na,2,0,1\nb,3,1,0\nc,0,2,3\n",
    ],
)
def test_tables_as_people_save_them(text, tmp_path):
    assert contents(read_matrix(saved(tmp_path, text))) == (("a", "b", "c"),) * 2 + (PLAIN,) * 2


@pytest.mark.parametrize(
    ("data", "names"),
    [
        ("0 1 2\n1 0 3\n2 3 0\n", (0, 1, 2)),
        ("0.0e+00,1.0e+00,2.0e+00\n1,0,3\n2,3,0\n", (0, 1, 2)),
        (npy(np.array(PLAIN, ">f4", order="F")), (0, 1, 2)),
        (",0,1,2\n0,0,1,2\n1,1,0,3\n2,2,3,0\n", ("0", "1", "2")),
        ("id,7,8,9\n7,0,1,2\n8,1,0,3\n9,2,3,0\n", ("7", "8", "9")),
        ("0,1,2\n0,1,2\n1,0,3\n2,3,0\n", ("0", "1", "2")),
    ],
)
def test_names_that_are_missing_or_numbers(data, names, tmp_path):
    assert contents(read_matrix(saved(tmp_path, data))) == (names, names, PLAIN, PLAIN)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "found no matrix"),
        ("1\na", "found no matrix"),
        ('{"levels": [0], "edges": []}', "found no matrix"),
        (",a,b\na,0,1\nb,1", "line 3: 1 distance for 2 columns"),
        (",a,b\na,0,1\nb,,0", "line 3: a distance is missing"),
        (",a,b\na,0,1\nb,1,NaN", "line 3: 'NaN' is not a distance"),
        (",a,b\na,0,-1\nb,1,0", "line 2: '-1' is not a distance"),
        (",a,b\na,0,5 to 3\nb,1,0", "line 2: '5 to 3' is not a distance"),
        (",a,a\na,0,1\nb,1,0", "'a' appears 2 times"),
        (",a,b\na,0,1\n,1,0", "line 3"),
        ("0,1,2\n1,0,3\n", "not square"),
        (npy(np.zeros(3)), "expected a matrix"),
        (npy(np.array([[None]])), "pickled"),
        (npy(np.array([[0, np.nan]])), r"entry \[0, 1\] is nan"),
        (npy([[1]], [[2]]), "more after its matrix"),
        (npy([[1]], about(version=3)), "version 3"),
        (npy([[1]], about(names=["a", "b"])), "names do not fit"),
        (npy([[1]], about(), np.zeros(1)), "inexact entries"),
        *(
            (npy([[1]], about(), np.array([entry], INEXACT)), "inexact entries")
            for entry in [(1, 0, 0), (0, -1, 0), (0, 0, 2)]
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "npy",
)
def test_bad_files(data, message, tmp_path):
    with pytest.raises(InputError, match=f"D: .*{message}"):
        read_matrix(saved(tmp_path, data))


@pytest.mark.parametrize("end", ["", "c", "c,"])
def test_a_table_that_lacks_its_last_row_warns(end, tmp_path):
    with pytest.warns(MapperWarning, match="no row for 'c'"):
        assert read_matrix(saved(tmp_path, ",a,b,c\na,0,1,2\nb,1,0,3\n" + end)).shape == (2, 3)


def test_a_row_of_totals_warns(tmp_path):
    with pytest.warns(MapperWarning, match="no column for 'Total'"):
        read_matrix(saved(tmp_path, ",a,b\na,0,1\nb,1,0\nTotal,1,1\n"))


def test_an_npy_file_cut_short_is_refused(tmp_path):
    whole = (DATA / "version1_matrix.npy").read_bytes()
    plain_array = whole.index(b"\x93NUMPY", 1)
    for size in set(range(len(whole))) - {plain_array}:
        with pytest.raises(InputError):
            read_matrix(saved(tmp_path, whole[:size]))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_large_matrix_is_read_without_the_position_that_forks_share(tmp_path, monkeypatch):
    monkeypatch.setattr(tuning, "MAX_LOADED_MATRIX", 0)
    write_matrix(SAMPLE, tmp_path / "D.npy")
    matrix = read_matrix(tmp_path / "D.npy")
    matrix._upper._file.seek(1)
    assert matrix.upper.tolist() == UPPER
    assert matrix._upper._file.tell() == 1


@pytest.mark.parametrize("sides", [([], []), (["0"], []), ([], ["0"])])
def test_only_npy_holds_a_matrix_with_no_entries(sides, tmp_path):
    matrix = DistanceMatrix(np.zeros([*map(len, sides)]), *sides)
    with pytest.raises(InputError, match="no entries"):
        write_matrix(matrix, tmp_path / "D.csv")
    write_matrix(matrix, tmp_path / "D.npy")
    assert contents(read_matrix(tmp_path / "D.npy")) == contents(matrix)


@pytest.mark.parametrize("separator", ", \t")
def test_a_header_from_savetxt(separator, tmp_path):
    np.savetxt(tmp_path / "D", PLAIN, delimiter=separator, header=separator.join("abc"))
    assert contents(read_matrix(tmp_path / "D")) == (("a", "b", "c"),) * 2 + (PLAIN, PLAIN)
