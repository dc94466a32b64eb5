import json

import numpy as np
import pytest
from PIL import Image

from mapperdist import write_collection
from mapperdist.examples import line, torus

GRAPHS = {"bar-1": line(0, 14), "bar-2": line(0, 15), "ring1": torus(12), "ring2": torus(13)}


@pytest.fixture(autouse=True)
def graphs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_collection(GRAPHS, "graphs.json")


@pytest.fixture
def classify(command):
    def run(*words):
        status, out, err = command("classify", *words, "--json")
        assert status == 0, err
        return json.loads(out)

    return run


def test_a_collection(classify):
    found = classify("graphs.json")
    assert (found["accuracy"], found["classes"], found["ks"]) == (1, ["bar", "ring"], [1, 2, 3])
    assert found["confusion"] == [[2, 0], [0, 2]]


def test_the_scores_are_printed(command):
    _, out, err = command("classify", "graphs.json")
    assert "accuracy  100.00%" in out
    assert out.endswith("       bar  ring\nbar   2.00     .\nring     .  2.00\n")
    assert "warning" not in err


def test_classes_of_one_item_each_get_advice_and_no_scores(command):
    write_collection({name: line(0, len(name)) for name in ("ash", "beech", "larch")}, "few.json")
    assert "no two items share a class; give --labels" in command("classify", "few.json").out


def test_many_classes_give_their_commonest_mistakes(command):
    tops = {f"c{c}-{n}": 10 * c + n for c in range(13) for n in (1, 2)} | {"c0-3": 123}
    write_collection({name: line(0, top) for name, top in tops.items()}, "many.json")
    out = command("classify", "many.json").out
    assert out.endswith("matrix)\n   1.00  c0 taken for c12\n   0.50  c12 taken for c0\n")


def test_a_folder_of_images_in_subfolders(classify, tmp_path):
    for label, hole in ("full", 255), ("ring", 0):
        (tmp_path / "shapes" / label).mkdir(parents=True)
        for size in 30, 34:
            shape = np.pad(np.full((size, size), hole, np.uint8), 3, constant_values=255)
            Image.fromarray(np.pad(shape, 4)).save(f"shapes/{label}/{size}.png")
    found = classify("shapes", "--foreground", "light")
    assert (found["accuracy"], found["labels"]) == (1, ["full", "full", "ring", "ring"])


@pytest.mark.parametrize("saved", ["D.csv", "D.npy"])
def test_a_saved_matrix_gives_the_same(command, classify, saved):
    command("matrix", "graphs.json", "-o", saved)
    assert classify(saved) == classify("graphs.json")
    assert "--lens changes nothing" in command("classify", saved, "--lens", "x").err


def test_a_collection_is_known_by_its_content(classify, tmp_path):
    (tmp_path / "graphs.txt").write_text((tmp_path / "graphs.json").read_text(), "utf-16")
    assert classify("graphs.txt") == classify("graphs.json")


def test_labels_from_a_table(classify, tmp_path):
    (tmp_path / "labels.csv").write_text("name,label\nring2,b\nring1,a\nbar-2,b\nbar-1,a\n")
    found = classify("graphs.json", "--labels", "labels.csv")
    assert (found["accuracy"], found["labels"]) == (0, ["a", "b", "a", "b"])


def test_labels_inside_the_folder_are_no_item(classify, tmp_path):
    (tmp_path / "labels.csv").write_text("bar-1,0\nbar-2,0\nring1,1\nring2,1\n")
    assert classify(".", "--labels", "labels.csv")["labels"] == ["0", "0", "1", "1"]


def test_a_matrix_without_names_takes_labels_by_number(command, classify, tmp_path):
    np.save("plain.npy", [[0, 1, 5], [1, 0, 5], [5, 5, 0]])
    (tmp_path / "labels.csv").write_text("0,a\n1,a\n2,b\n")
    assert "give labels" in command("classify", "plain.npy").err
    assert classify("plain.npy", "--labels", "labels.csv")["accuracy"] == pytest.approx(2 / 3)


def test_the_report_and_the_pictures(classify, tmp_path):
    pictures = {"heat-map": "a.png", "mds": "b.svg", "accuracy": "c.pdf", "confusion": "d.png"}
    plots = [word for pair in pictures.items() for word in ("--plot", *pair)]
    classify("graphs.json", "--report", "report.html", "--time-limit", "17", *plots)
    starts = [(tmp_path / name).read_bytes()[:4] for name in pictures.values()]
    assert starts == [b"\x89PNG", b"<?xm", b"%PDF", b"\x89PNG"]
    report = (tmp_path / "report.html").read_text("utf-8")
    assert all(text in report for text in ("ring2", "--time-limit"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.csv"], "missing.csv: No such file"),
        (["graphs.json:ring1"], "at least 2 items"),
        (["two.csv"], "two.csv: the rows and the columns are different items"),
        (["graphs.json", "--labels", "two.csv"], "two.csv: expected a row for each item"),
        (["graphs.json", "--report", "graphs.json"], "it is an input"),
        (["graphs.json", "--report", "no/report.html"], "there is no folder"),
        (["graphs.json", "--plot", "pie", "a.png"], "--plot draws"),
        (["graphs.json", "--plot", "mds", "a.doc"], "must end in"),
    ],
)
def test_bad_input(command, tmp_path, words, message):
    (tmp_path / "two.csv").write_text(",c,d\na,0,1\nb,1,0\n")
    status, out, err = command("classify", *words)
    assert (status, out) == (2, "")
    assert message in err


def test_the_published_matrix(classify, shared):
    found = classify(shared / "paper60_distances.csv")
    assert found["accuracy"] == pytest.approx(0.8949, abs=5e-5)
    assert found["stress"] == pytest.approx(0.14, abs=0.005)
