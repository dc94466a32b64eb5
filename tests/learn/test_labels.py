import pytest

from mapperdist import InputError, MapperWarning
from mapperdist.learn.classes import labels_in, read_labels

NAMES = ["pear 1", "crème-2", "7"]
LABELS = ["fruit", "pâtisserie", "1"]
PLAIN = "pear 1,fruit\ncrème-2,pâtisserie\n7,1\n"


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("apple1", "apple"),
        ("apple-12", "apple"),
        ("device0-3", "device0"),
        ("sea_snake_04", "sea_snake"),
        ("scan (2)", "scan"),
        ("apple-1.PNG", "apple"),
        ("apple", "apple"),
        ("12", "12"),
        ("3_12", "3"),
    ],
)
def test_a_name_less_its_number_is_the_class(name, label):
    assert labels_in([name]) == [label]


def test_a_subfolder_comes_before_the_name():
    assert labels_in(["a/x1", "b/c/x2", "x3"]) == ["a", "b/c", "x"]


def test_a_subfolder_that_holds_everything_is_passed_over():
    assert labels_in(["images/x1", "images/y1"]) == ["x", "y"]


def read(tmp_path, content, names=NAMES):
    path = tmp_path / "labels.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_labels(path, names)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("è", "e\u0300").replace("â", "a\u0302"),
        PLAIN.replace(",", ";").replace("\n", "\r\n\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace("\n", ",,\n"),
        PLAIN + PLAIN + "other,thing\n",
        "My labels, 2nd try\n\nfile,kind\n" + PLAIN,
        "Label,Name\n1,7\nfruit,pear 1\npâtisserie,crème-2\n",
        ",name,kind\n0,pear 1,fruit\n1,crème-2,pâtisserie\n2,7,1\n",
        '"name" "label"\n"1" "pear 1" "fruit"\n"2" "crème-2" "pâtisserie"\n"3" "7" 1\n',
        "name,size,class\npear 1,4,fruit\ncrème-2,5,pâtisserie\n7,6,1\n",
        "data\\pear 1.PNG,fruit\n./crème-2.csv,pâtisserie\n/home/7.npy,1\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, content):
    assert read(tmp_path, content) == LABELS


def test_a_folder_may_be_left_out_unless_it_is_needed(tmp_path):
    names = ["a/x", "b/x", "b/y"]
    assert read(tmp_path, "top/b/x,2\na/x,1\ny,3\n", names) == ["1", "2", "3"]
    with pytest.raises(InputError, match="no row for 'a/x', nor for 1 other item"):
        read(tmp_path, "x,1\ny,3\n", names)


def test_numbers_as_both_names_and_labels_need_a_heading(tmp_path):
    assert read(tmp_path, "label,name\n1,0\n0,1\n", ["0", "1"]) == ["1", "0"]
    with pytest.raises(InputError, match="could hold the names"):
        read(tmp_path, "1,0\n0,1\n", ["0", "1"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "expected a row for each item"),
        ("fruit\npâtisserie\n1\n", "expected a row for each item"),
        ("pear 1,fruit\n7,1\n", "no row for 'crème-2'"),
        (PLAIN.replace("pâtisserie", ""), "line 2: 'crème-2' has no label"),
        (PLAIN.replace("pâtisserie", "NA"), "line 2: 'crème-2' has no label"),
        (PLAIN + "7,2\n", "line 4: '7' is '2' here, and '1' above"),
        (PLAIN.replace("fruit", "fruit, ripe"), "line 1: more than 2 cells"),
        (PLAIN.replace("\n", ",red\n"), "could hold the labels"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"labels\.csv: .*{message}"):
        read(tmp_path, content)


def test_labels_that_differ_only_in_case_are_pointed_out(tmp_path):
    with pytest.warns(MapperWarning, match="'Fruit' and 'fruit' count as two classes"):
        assert read(tmp_path, PLAIN.replace("pâtisserie", "Fruit")) == ["fruit", "Fruit", "1"]
