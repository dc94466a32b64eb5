"""Tables as people save them give the clean file's points, or a message with the line."""

import csv
import io
import random

import numpy as np
import pytest

import mapperdist as md
from mapperdist import InputError, MapperWarning
from mapperdist.io.reading.steps import read_data

POINTS = [[0.5, -1.25], [2.75, 1000.5], [-3.5, 0.125]]
BODY = "0.5,-1.25\n2.75,1000.5\n-3.5,0.125\n"
CLEAN = "x,y\n" + BODY
ROWS = BODY.split()


def each(pattern):
    return "".join(pattern.format(row, i, i + 1) + "\n" for i, row in enumerate(ROWS))


@pytest.fixture
def read(tmp_path):
    def points(content, **options):
        path = tmp_path / "cloud.CSV"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_data(path, **options).tolist()

    return points


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        BODY,
        BODY.strip(),
        *(
            BODY.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("Länge €,Höhe\n" + BODY).encode("cp1252"),
        ("幅,高さ\n" + BODY).encode("cp932"),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,\n"),
        CLEAN.replace("\n", ",\n"),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", "   ", " , ")),
        *(BODY.replace(",", separator).replace(".", ",") for separator in ";\t "),
        "0.5\t\t-1.25\n2.75\t1000.5\n-3.5\t\t\t0.125\n",
        'x;y\n0,5;-1,25\n2,75;"1.000,5"\n-3,5;0,125\n',
        "x;y\n0,5;-1,25\n2,75;1\u00a0000,5\n-3,5;0,125\n",
        '"x","y"\n"0,5","-1,25"\n"2,75","1000,5"\n"-3,5","0,125"\n',
        '"0.5","-1.25"\n"2.75","1,000.5"\n"-3.5","0.125"\n',
        "5e-1,\u22121.25\n+2.75,1.0005E3\n-3.50,.125\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Scan of 3 May, by the lab\n\n" + CLEAN,
        "My points,\n" + CLEAN,
        "Samples,3\n" + CLEAN,
        "My points\n" + BODY,
        "x,y\nmm,mm\n" + BODY,
        "# made in 2024\n# x y\n" + BODY.replace(",", " ") + "# 1 2\n",
    ],
    ids=repr,
)
def test_the_same_points(content, read):
    assert read(content) == POINTS


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (",x,y\n" + each("{1},{0}"), "column 0 as row names"),
        (",x,y\n" + each("{2}7,{0}"), "column 0 as row names"),
        (",0,1\n" + each("{1},{0}"), "column 0 as row names"),
        (",Unnamed: 0,x,y\n" + each("{1},{1},{0}"), "column 1 .* as row names"),
        ('"","x","y"\n' + each('"{2}",{0}'), "row names"),
        ('"x" "y"\n' + each('"{2}",{0}').replace(",", " "), "row names"),
        ("A fine title\nx y\n" + each("{2},{0}").replace(",", " "), "row names"),
        ("Scan of today, run 7\n,x,y\n" + each("{1},{0}"), "row names"),
        ("X,x,y\n" + each("{2},{0}"), "row numbers"),
        ("point_id,x,y\n" + each("{2}00,{0}"), "row names"),
        ("x,y,\n" + each("{0},{1}"), "column 2 as row names"),
        ("x,y,label\n" + each("{0},{1}"), "labels"),
        (each("{0},class {1}"), "column 2 as labels"),
        (each("class {1},{0}").replace(",", "\t"), "labels"),
        (each("{0};class {1}").replace(",", ";").replace(".", ","), "labels"),
        (each("1_{1},{0}"), "labels"),
        (each("#ff000{1},{0}"), "labels"),
        (each('"Smith, ""J""\nJr",{0}'), "labels"),
        (each("2024-01-0{2},{0}"), "labels"),
        ("0,1\n" + BODY, "names of the columns"),
        ("y,x\n-1.25,0.5\n1000.5,2.75\n0.125,-3.5\n", "in the order x, y"),
    ],
    ids=repr,
)
def test_the_same_points_with_a_note(content, note, read):
    with pytest.warns(MapperWarning, match=note):
        assert read(content) == POINTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((CLEAN + f"1,{cell}\n", "line 5: .*'y'.* is missing") for cell in ("", "NaN", "#DIV/0!")),
        (CLEAN + "#N/A,1\n", "line 5: .*'x'.* is missing"),
        ("1.5 2\n#DIV/0! 1\n3 4\n", "line 2: .* is missing"),
        (CLEAN + "1\n", "line 5: .* is missing"),
        ("x,y\n,1\n" + BODY, "line 2: .* is missing"),
        ("NA,NA\n" + BODY, "line 1: .* is missing"),
        (",,a\n" + each("{0},a"), "line 1: .* is missing"),
        ("a,1\n" + each("a,{0}"), "line 1: .* is missing"),
        ("x,y\n1,\n2,\n", "line 2: .* is missing"),
        (",0\n" + BODY, "line 1: .* is missing"),
        ("1,2,3\n" + BODY, "line 1: it has 3 values"),
        (CLEAN + "1,2,3\n", "line 5: it has 3 values"),
        (CLEAN + "Total,5\n", "line 5: 'Total' .* is not a number"),
        ("0.5,1.O\n" + BODY, "line 1: '1.O'"),
        ("(0.5),(1.5)\n" + BODY, "line 1: .*0.5"),
        (each("{0},{1}.5 mm"), "line 1: '0.5 mm' .* neither"),
        (CLEAN + "1,1e999\n", "line 5: .* too large"),
        ('1,2,"a\n3,4,b\n5,6,c\n', "line 1: a quotation mark"),
        ("1,5;2,5\n3.5;4,5\n", "line 2: '3.5' .* decimal mark"),
        ("1.234;987\n2.500;12\n", "line 1: .* thousands.*decimal="),
        ("1,234\t987\n2,500\t12\n", "line 1: .* thousands.*decimal="),
        ("y\n1,5\n2,25\n", "line 2: .* decimal commas"),
        ("1,05\n2,25\n", "line 1: .* decimal commas"),
        ("6,53e-08\n1,03e-07\n", "line 1: .* decimal commas"),
        (each("{1},{0}"), "line 1: column 0 counts the rows.*columns="),
        ("x,y\n", "no numbers"),
        (b"1,2\n3,\x004\n", "binary"),
        (b"\xff\xfe1\x00,", "marked as utf-16"),
    ],
    ids=repr,
)
def test_refusals_name_the_line_and_the_cause(content, message, read):
    with pytest.raises(InputError, match=f"cloud.CSV: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "points"),
    [
        (each("{1},{0}"), {"columns": [1, 2]}, POINTS),
        ("id,a,b\n" + each("{1},{0}"), {"columns": ["a", "b"]}, POINTS),
        ("# a b\n1.5 2\n", {"columns": ["b"]}, [[2]]),
        ("2019,2020\n" + BODY, {"header": True}, POINTS),
        ("Title\n2019,2020\n" + BODY, {"header": True}, POINTS),
        (CLEAN, {"header": True}, POINTS),
        ("0,1\n" + BODY, {"header": False}, [[0, 1], *POINTS]),
        ("y\n1,5\n2,25\n", {"decimal": ","}, [[1.5], [2.25]]),
        ("1,05\n2,25\n", {"decimal": "."}, [[1, 5], [2, 25]]),
        ("1.234;987\n", {"decimal": ","}, [[1234, 987]]),
        ("1.234;987\n", {"decimal": "."}, [[1.234, 987]]),
    ],
    ids=repr,
)
def test_options_settle_what_is_unclear(content, options, points, read):
    assert read(content, **options) == points


def test_options_that_contradict_the_file_are_refused(read):
    with pytest.raises(InputError, match=r"no column is 'z'.*column 1 \('y'\)"):
        read(CLEAN, columns=["z"])
    with pytest.raises(InputError, match=r"line 2: '0\.5' .* decimal mark ','"):
        read(CLEAN.replace(",", ";"), decimal=",")


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
def test_any_mix_of_dialects(read):
    for seed in range(300):
        choose = random.Random(seed).choice
        normal = np.random.default_rng(seed).normal(size=(choose([5, 30]), choose([2, 3])))
        points = (normal * choose([1e-7, 1, 1e4])).tolist()
        separator = choose(",;\t |")
        mark = choose(".,") if separator in ";\t " else "."
        rows = [[f"coord {i} (mm)" for i in range(len(points[0]))]]
        rows += [[repr(value).replace(".", mark) for value in point] for point in points]
        if label := choose(["", "a", "class 1", "Smith, J"]):
            rows = [[*row, label] for row in rows]
        if choose([True, False]):
            rows = [[str(number or ""), *row] for number, row in enumerate(rows)]
        text = io.StringIO()
        text.write(choose(["", "Points\n", "Experiment 3\n\n", "Scan of 2024-01-02, run 7\n"]))
        quoting = csv.QUOTE_ALL if separator == " " else choose([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
        csv.writer(text, delimiter=separator, quoting=quoting).writerows(rows)
        assert read(text.getvalue()) == points, seed


@pytest.mark.parametrize("content", ["1,5\n2,7\n3,0\n", "1,5\n-2,25\n30,125\n"])
def test_a_lone_column_with_decimal_commas_is_not_split_silently(read, content):
    with pytest.warns(MapperWarning, match="line 1: took 1,5 to be two whole numbers"):
        assert read(content)[0] == [1, 5]
    assert read(content, decimal=".")[0] == [1, 5]
    assert read(content, decimal=",")[0] == [1.5]


def test_a_whole_number_among_decimal_commas_names_the_cure(read):
    with pytest.raises(InputError, match=r"line 3: .* unless the commas are decimal commas"):
        read("1,5\n2,25\n7\n3,5\n")
    assert read("1,5\n2,25\n7\n3,5\n", decimal=",") == [[1.5], [2.25], [7], [3.5]]


def test_a_list_of_edges_is_no_cloud(read):
    with pytest.raises(InputError, match="list of edges"):
        read("Source,Target\n4,1\n1,2\n")
    assert read("from,to\n4,1\n1,2\n", columns=[0, 1]) == [[4, 1], [1, 2]]


def test_a_matrix_with_numbers_for_names(read):
    names = [1007, 1003, 1011]
    matrix = [[0, 1.5, 2.5], [1.5, 0, 3.5], [2.5, 3.5, 0]]
    rows = [["", *names], *([name, *row] for name, row in zip(names, matrix, strict=True))]
    with pytest.warns(MapperWarning, match="row names"):
        assert read("\n".join(",".join(map(str, row)) for row in rows)) == matrix


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('v\n0.0\n5.0\n""\n1.0\n4.0\n', {}),
        ("0\n5\nnan\n1\n4\n", {}),
        ("t,v\n1,0\n2,5\n3,\n4,1\n5,4\n", {"columns": ["v"]}),
    ],
)
def test_a_series_keeps_its_gaps(tmp_path, content, options):
    (path := tmp_path / "series.csv").write_text(content)
    found = md.read_graph(path, descriptor="reeb", **options)
    assert found == md.reeb_graph(np.array([0, 5, np.nan, 1, 4]))
    assert found.n_components == 2


@pytest.mark.parametrize("axes", ['"Points:0","Points:1"', "Points_0,Points_1", "x,y", "lon,lat"])
def test_values_beside_coordinates_are_not_silently_a_signal(tmp_path, axes):
    (path := tmp_path / "probe.csv").write_text(f"T,{axes}\n3,0,0\n1,1,0\n4,0,1\n2,1,1\n")
    with pytest.warns(MapperWarning, match="as a signal, in the order of the rows"):
        md.read_graph(path, field="T", descriptor="sublevel")
