from math import inf

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.metrics import confusion_matrix
from sklearn.model_selection import LeaveOneOut, PredefinedSplit, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier

from mapperdist import InputError, MapperGraph, MapperWarning
from mapperdist.io.formats.matrix_files import read_matrix
from mapperdist.learn import evaluate


def blobs(n_classes, size, seed=0, dimension=3):
    labels = np.repeat(np.arange(n_classes), size)
    points = np.random.default_rng(seed).normal(size=(len(labels), dimension)) + labels[:, None]
    return cdist(points, points), labels


def on_a_line(*places):
    return np.abs(np.subtract.outer(places, places)).astype(float)


def knn(k=1):
    return KNeighborsClassifier(k, metric="precomputed")


@pytest.mark.parametrize("k", [1, 3, 29])
def test_without_ties_the_accuracies_are_those_of_scikit_learn(k):
    matrix, labels = blobs(2, 21)
    found = evaluate(matrix, labels)
    for ours, split in (
        (found.leave_one_out, LeaveOneOut()),
        (found.five_fold, PredefinedSplit(np.arange(42) % 5)),
    ):
        predicted = cross_val_predict(knn(k), matrix, labels, cv=split)
        assert ours[k - 1] == pytest.approx(np.mean(predicted == labels))


def test_without_ties_the_confusion_matrix_is_that_of_scikit_learn():
    matrix, labels = blobs(3, 14)
    predicted = cross_val_predict(knn(), matrix, labels, cv=LeaveOneOut())
    assert (
        evaluate(matrix, labels).confusion.tolist() == confusion_matrix(labels, predicted).tolist()
    )


def test_the_nested_estimate_chooses_k_without_the_fold_under_test():
    matrix, labels = blobs(2, 20, seed=3, dimension=1)

    def right(item, voters, k):
        votes = labels[sorted(set(voters) - {item}, key=matrix[item].__getitem__)[:k]]
        return (1 + np.sign(np.mean(votes == labels[item]) - 0.5)) / 2

    total = 0
    for rest, held in PredefinedSplit(np.arange(40) % 5).split():
        k = max(range(1, 31), key=lambda k: sum(right(item, rest, k) for item in rest))
        total += sum(right(item, rest, k) for item in held)
    found = evaluate(matrix, labels)
    assert found.nested == pytest.approx(total / 40)
    assert found.nested < found.leave_one_out[found.best_k - 1] == found.leave_one_out.max()


def test_labels_by_name():
    found = evaluate(on_a_line(0, 1, 5, 6), {"s": 2, "q": 1, "r": 2, "p": 1}, names=list("pqrs"))
    assert found.labels == ("1", "1", "2", "2")


def test_a_tie_is_shared():
    found = evaluate(on_a_line(0, 1, 2, 3), list("aabb"))
    assert found.accuracy == 0.75
    assert found.confusion.tolist() == [[1.5, 0.5], [0.5, 1.5]]


def test_nothing_depends_on_the_order_of_the_items():
    matrix, labels = blobs(4, 10)
    matrix, names = matrix.round(), np.array([f"{'abcd'[c]}-{i}" for i, c in enumerate(labels)])
    order = np.random.default_rng(1).permutation(40)
    one, other = (
        evaluate(matrix, names=names),
        evaluate(matrix[order][:, order], names=names[order]),
    )
    for field in "leave_one_out", "five_fold", "nested", "confusion", "bullseye", "stress":
        assert np.array_equal(getattr(one, field), getattr(other, field)), field
    assert np.array_equal(one.embedding[order], other.embedding)


def test_bullseye_counts_the_item_itself_and_shares_a_tie():
    # An item has three more finds. For the a at 9, its partner ties with a c for the last.
    found = evaluate(on_a_line(0, 9, 5, 6, 18, 19), list("aabbcc"))
    assert found.bullseye == pytest.approx((1 + 0.75 + 1 + 1 + 1 + 1) / 6)


@pytest.mark.parametrize("size", [10, 120])
def test_points_of_the_plane_are_embedded_without_stress(size):
    found = evaluate(*blobs(2, size, dimension=2))
    assert cdist(found.embedding, found.embedding) == pytest.approx(found.distances, abs=1e-6)
    assert found.stress < 1e-6


def test_the_stress_of_a_tetrahedron_is_that_of_a_square():
    found = evaluate(1 - np.eye(4), list("aabb"))
    embedded = pdist(found.embedding)
    assert found.stress == pytest.approx(np.linalg.norm(embedded - 1) / np.linalg.norm(embedded))
    assert found.stress == pytest.approx(3 - 2 * 2**0.5, abs=1e-3)


def test_equal_items_give_chance():
    found = evaluate(np.zeros((6, 6)), list("aaabbb"))
    assert (found.accuracy, found.stress) == (0.4, 0)


def test_infinite_distances_come_last_and_are_explained():
    matrix = on_a_line(0, 1, 5, 6, 7)
    matrix[4, :4] = matrix[:4, 4] = inf
    with pytest.warns(MapperWarning, match="infinite: 4 of 10 distances.* 1 item is a guess"):
        found = evaluate(matrix, list("aabbb"))
    assert found.accuracy == 4.5 / 5
    assert np.isfinite([*found.embedding.flat, found.stress]).all()


def test_inexact_distances_give_a_range(tmp_path):
    path = tmp_path / "D.csv"
    path.write_text(",a1,a2,b1,b2\na1,0,2,5,7\na2,2,0,1 to 3,5\nb1,5,1 to 3,0,2\nb2,7,5,2,0\n")
    with pytest.warns(MapperWarning, match="not exact: 1 of 6 .* from 50.00% to 100.00%"):
        found = evaluate(read_matrix(path))
    assert found.accuracy == 1
    assert np.argwhere(~found.exact).tolist() == [[1, 2], [2, 1]]


def test_a_class_of_one_is_an_error():
    with pytest.warns(MapperWarning, match="class of one item .*: 'b'"):
        found = evaluate(on_a_line(0, 1, 5, 9), names=["a1", "a2", "b1", "a3"])
    assert found.accuracy == 0.5


def test_the_smallest_collection():
    with pytest.warns(MapperWarning, match="every item is in the class 'a'"):
        found = evaluate(on_a_line(0, 3), ["a", "a"])
    assert (found.ks.tolist(), found.accuracy, found.nested, found.stress) == ([1], 1, 1, 0)


@pytest.mark.parametrize(
    ("distances", "labels", "message"),
    [
        ([[0, 1], [1, 0]], None, "give labels"),
        ([[0, 1], [1, 0]], ["a"], "1 labels for 2 items"),
        ([[0, 1], [1, 0]], "ab", "must be a list"),
        ([[0, 1], [1, 0]], ["a", np.nan], r"labels\[1\] is missing"),
        ([[0, 1], [1, 0]], {0: "a"}, "no entry for '1'"),
        ([MapperGraph([0])] * 2, ["a", "b"], "call pairwise_distances"),
        ([[0]], ["a"], "at least 2 items"),
        ([[0, 1]], ["a"], "square"),
        ([[0, 1], [1]], ["a", "b"], "square"),
        ([[0, np.nan], [1, 0]], ["a", "b"], r"\[0, 1\] is nan"),
        ([[0, -1], [-1, 0]], ["a", "b"], "not a distance"),
        ([[1, 0], [0, 1]], ["a", "b"], "must be 0"),
        ([[0, inf], [1, 0]], ["a", "b"], "across the diagonal"),
    ],
)
def test_bad_input(distances, labels, message):
    with pytest.raises(InputError, match=message):
        evaluate(distances, labels)


def test_a_series_of_labels_goes_by_its_index_if_that_holds_the_names():
    series = pytest.importorskip("pandas").Series
    matrix, names = on_a_line(0, 1, 8, 9), ["11", "12", "13", "14"]

    def labels(given, names=names):
        return "".join(evaluate(matrix, given, names=names).labels)

    assert labels(series([*"babac"], [14, 12, 13, 11, 99])) == "aabb"
    assert labels(series([*"baba"])) == labels(series([*"baba"]), [3, 1, 2, 0]) == "baba"
    assert labels(series([*"baba"], [3, 1, 2, 0]), None) == "baba"  # a shuffled table's column
    with pytest.warns(MapperWarning, match="in order.* 0 entries for '11'"):
        assert labels(series([*"baba"], ["14", "12", "13", "eleven"])) == "baba"
