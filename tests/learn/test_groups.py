import json
import pickle
from itertools import combinations, permutations

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import mapperdist as md
from mapperdist import InputError, MapperWarning, examples, learn, plot
from mapperdist.compare.distance_matrix import DistanceMatrix, inexact_entries
from mapperdist.learn import group_test

LABELS = [*"aaaabbbbb"]


def distances(seed, count=9, shift=0.0):
    points = np.random.default_rng(seed).normal(size=(count, 2))
    points[:4] += shift
    return cdist(points, points)


def energy(matrix, ours):
    theirs = [item for item in range(len(matrix)) if item not in ours]
    within = (np.mean([matrix[pair] for pair in combinations(g, 2)]) for g in (ours, theirs))
    return 2 * matrix[np.ix_(ours, theirs)].mean() - sum(within)


@pytest.mark.parametrize("seed", range(4))
def test_the_p_value_is_that_of_the_energy_distance_over_all_deals(seed):
    matrix = distances(seed, shift=0.7).round(seed)
    every = np.array([energy(matrix, ours) for ours in combinations(range(9), 4)])
    found = group_test(matrix, LABELS, permutations=20_000)
    assert found.p_value == pytest.approx(np.mean(every >= every[0] - 1e-9), abs=0.015)
    own = [matrix[i, [j for j in range(9) if j != i and LABELS[j] == LABELS[i]]] for i in range(9)]
    assert found.within == pytest.approx(np.mean([row.mean() for row in own]))
    assert found.between == pytest.approx(matrix[:4, 4:].mean())


@pytest.mark.parametrize("labels", ["a" * 5 + "b" * 15, "a" * 4 + "b" * 6 + "c" * 10])
def test_false_alarms_are_no_commoner_than_the_level(labels):
    runs = (group_test(distances(k, 20), [*labels], permutations=39, seed=k) for k in range(600))
    assert 15 <= sum(found.p_value <= 0.05 for found in runs) <= 41  # 30, give or take 5


def test_equal_distances_are_no_evidence():
    assert group_test(0.1 * (1 - np.eye(9)), LABELS).p_value == 1
    assert group_test(np.zeros((9, 9)), LABELS).p_value == 1


def test_the_order_of_the_items_does_not_matter():
    matrix, names = distances(0), [f"{label}{k}" for k, label in enumerate(LABELS)]
    one, other = group_test(matrix, names=names), group_test(matrix[::-1, ::-1], names=names[::-1])
    assert (one.p_value, one.typical) == (other.p_value, other.typical)
    assert pickle.loads(pickle.dumps(one)).sizes == {"a": 4, "b": 5}


def test_inexact_distances_only_raise_the_p_value():
    matrix = distances(1, shift=1.5)
    lower, upper = 0.8 * matrix, 1.2 * matrix
    bounds = DistanceMatrix(upper, range(9), range(9), inexact_entries(lower, upper))
    with pytest.warns(MapperWarning, match="not exact: 36 of 36"):
        assert group_test(bounds, LABELS).p_value > group_test(matrix, LABELS).p_value


def test_infinite_distances_count_as_far():
    matrix = distances(2)
    matrix[:4, 4:] = matrix[4:, :4] = np.inf
    with pytest.warns(MapperWarning, match="infinite: 20 of 36"):
        assert group_test(matrix, LABELS).p_value < 0.02


def test_groups_that_are_too_small_are_warned_of():
    with pytest.warns(MapperWarning, match="only 10 ways"):
        group_test(distances(0, 6), [*"aaabbb"])


@pytest.mark.parametrize(
    ("labels", "message"), [("a" * 9, "every item is in"), ("a" * 8 + "b", "'b' has one")]
)
def test_bad_groups_are_refused(labels, message):
    with pytest.raises(InputError, match=message):
        group_test(distances(0), [*labels])


def test_the_picture_holds_every_deal():
    found = group_test(distances(0), LABELS, permutations=50, measure="Wasserstein distance")
    ax = plot.null_distances(found, Figure())
    assert sum(bar.get_height() for bars in ax.containers for bar in bars) == 50
    assert ax.get_xlabel() == "mean Wasserstein distance within groups"


def test_chance_is_the_mean_score_over_all_labellings():
    matrix, labels = distances(3, 6), [*"aaaabb"]
    every = [learn.evaluate(matrix, dealt) for dealt in set(permutations(labels))]
    tied, chance = learn.evaluate(np.zeros((6, 6)), labels), every[0].chance
    for score in "accuracy", "leave_one_out", "bullseye":
        assert np.allclose(chance[score], np.mean([getattr(one, score) for one in every], axis=0))
    assert all(np.allclose(tied.chance[score], getattr(tied, score)) for score in chance)


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
def test_the_most_typical_item_is_the_medoid():
    places = np.array([0, 1, 5, 20, 29, 30])
    matrix = np.abs(places[:, None] - places).astype(float)
    names = ["a1", "a2", "a3", "b1", "b2", "b3"]
    assert learn.evaluate(matrix, names=names).typical == {"a": "a2", "b": "b2"}
    matrix[3, 4] = matrix[4, 3] = np.inf
    assert learn.evaluate(matrix, names=names).typical["b"] == "b3"


@pytest.fixture
def collections(tmp_path, monkeypatch):
    """Two collections whose items have the same names, as files and as folders."""
    monkeypatch.chdir(tmp_path)
    groups = {
        "bars": {f"g{k}": examples.line(0, 10 + k) for k in range(5)},
        "rings": {f"g{k}": examples.torus(12 + k) for k in range(5)},
    }
    for group, graphs in groups.items():
        md.write_collection(graphs, f"{group}.json")
        (tmp_path / "all" / group).mkdir(parents=True)
        for name, graph in graphs.items():
            md.write_graph(graph, f"all/{group}/{name}.json")
    return {f"{group}/{name}": g for group, graphs in groups.items() for name, g in graphs.items()}


def printed(command, *words):
    status, out, err = command(*words, "--json")
    assert status == 0, err
    return json.loads(out)


def test_the_command_agrees_however_the_groups_are_given(collections, command):
    md.write_matrix(matrix := md.pairwise_distances(collections), "D.csv")
    found = group_test(matrix)
    for inputs in ["bars.json", "rings.json"], ["all/bars", "all/rings"], ["all"], ["D.csv"]:
        told = printed(command, "test", *inputs)
        assert (told["p_value"], told["within"]) == (found.p_value, found.within)
    assert found.p_value < 0.02


def test_the_command_explains_the_most_typical_items(collections, command):
    out = command("test", "bars.json", "rings.json", "--explain").out
    alone = command("distance", "bars.json:g2", "rings.json:g2", "--explain").out
    assert "bars.json: 5 items; the most typical is bars.json:g2" in out
    assert out.endswith(f"at a distance of {alone}")


def test_two_of_several_groups_can_be_picked(collections, command):
    md.write_collection(collections | {"dots/1": examples.line(0, 1)}, "three.json")
    assert "'dots' has one" in command("test", "three.json").err
    command("matrix", "three.json", "-o", "D.csv")
    for source in "three.json", "D.csv":
        told = printed(command, "test", source, "--between", "bars", "rings")
        assert told["sizes"] == {"bars": 5, "rings": 5}


def test_wasserstein_distances_are_called_so(collections, command, tmp_path):
    matrix = md.pairwise_wasserstein(collections)
    told = printed(command, "test", "all", "--wasserstein")
    assert told["within"] == group_test(matrix, names=[*collections]).within
    out = command("classify", "all", "--wasserstein", "--report", "r.html").out
    for text in out, (tmp_path / "r.html").read_text():
        assert "Wasserstein distance" in text
        assert "interleaving" not in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["bars.json", "bars.json"], "one and the same"),
        (["bars.json", "all/rings/g1.json"], "at least 2 items"),
        (["all/bars/g1.json"], "one input has no groups"),
        (["all", "--between", "bars", "dots"], "no group is 'dots'"),
        (["all", "--groups", "kind"], "a column of one table"),
        (["all", "--wasserstein", "--partial"], "takes no --partial"),
        (["all", "--wasserstein", "--explain"], "takes no --explain"),
    ],
)
def test_the_command_refuses_what_it_cannot_test(collections, command, words, message):
    status, _, err = command("test", *words)
    assert status == 2
    assert message in err
