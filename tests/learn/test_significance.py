import json
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from sklearn.cluster import DBSCAN
from sklearn.datasets import load_wine

import mapperdist as md
from mapperdist import InputError, Mapper, MapperWarning, learn, plot
from mapperdist.learn import permutation_test, significance
from mapperdist.support import tuning

pytestmark = pytest.mark.filterwarnings("ignore:.*points as noise")
MAPPER = Mapper(lens="y", intervals=12)


def ring(seed, count=400, gap=0.0):
    rng = np.random.default_rng(seed)
    angle = rng.uniform(gap / 2, 2 * np.pi - gap / 2, count)
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.05, (count, 2))


@pytest.fixture(scope="module")
def found():
    return permutation_test(ring(0), ring(1, gap=0.8), mapper=MAPPER, permutations=19)


def test_a_gap_in_a_ring_is_found(found):
    assert found.p_value == (1 + (found.null_distances >= found.value).sum()) / 20 <= 0.05
    pair = Mapper(lens="y", intervals=12, scale="shared").graphs([ring(0), ring(1, gap=0.8)])
    assert found.value == found.lower == md.distance(*pair, partial=True).value
    assert [graph.n_loops for graph in found.graphs] == [1, 0]
    assert repr(found).endswith(f"p = {found.p_value:.3g} from 19 permutations>")


def test_ties_count_against_significance():
    assert permutation_test(ring(0, 80), ring(0, 80), permutations=9).p_value == 1


def test_the_real_groups_are_treated_as_any_deal_is(monkeypatch):
    """That is what keeps false alarms to the level: the real distance is one more draw."""
    points, deals = np.random.default_rng(0).normal(size=(70, 2)), []
    options = {"mapper": Mapper(lens="pooled-pca", standardise=True), "permutations": 5}

    class Watched(significance._Pooled):
        def graphs(self, rows):
            deals.append(rows)
            return super().graphs(rows)

    monkeypatch.setattr(significance, "_Pooled", Watched)
    null = permutation_test(*np.split(points, [25]), n_jobs=1, **options).null_distances
    assert len({frozenset(rows[:25]) for rows in deals}) == 6
    assert null.min() < null.max()
    for deal in null.argmin(), null.argmax():
        again = permutation_test(*np.split(points[deals[1 + deal]], [25]), **options)
        assert (again.value, again.null_distances.tolist()) == (null[deal], null.tolist())


def test_the_result_depends_on_the_seed_and_not_on_threads_or_the_order_of_rows(monkeypatch):
    monkeypatch.setattr(tuning, "THREADS_FROM", 0)
    monkeypatch.setattr(tuning, "DEALS_A_BATCH", 5)
    a, b = np.split(np.random.default_rng(0).normal(size=(90, 2)), [30])

    def null(a, b, **options):
        return permutation_test(a, b, permutations=12, **options).null_distances.tolist()

    assert null(a, b, n_jobs=1) == null(a[::-1], b[::-1], n_jobs=3) != null(a, b, seed=1)


@pytest.mark.parametrize("lens", ["pca", "pooled-pca", "radial", "eccentricity", ["x", "y"]])
def test_the_lens_and_the_cover_are_those_of_the_pool(lens):
    """With a lens of its own, the moved ring would look like the other."""
    a, b = ring(0, 60), ring(1, 90) + np.array([5, 0])
    b = np.vstack([b, ring(2, 90) + np.array([5, 0])])
    mapper = Mapper(lens=lens, standardise=lens == "pooled-pca")
    assert permutation_test(a, b, mapper=mapper, permutations=4).p_value == 0.2


def test_lens_values_follow_their_points():
    a, b = ring(0, 80), ring(1, 70, gap=2)
    lenses = "x", np.concatenate([a[:, 0], b[:, 0]])
    one, other = (permutation_test(a, b, mapper=Mapper(lens=k), permutations=5) for k in lenses)
    assert (one.graphs, one.null_distances.tolist()) == (
        other.graphs,
        other.null_distances.tolist(),
    )


def test_inexact_distances_only_raise_the_p_value(monkeypatch):
    bounds = iter([([2.0], [9.0]), ([0.0, 0.0, 1.0], [0.0, 2.0, 1.0])])
    monkeypatch.setattr(significance, "distances_of", lambda *_, **__: np.array(next(bounds)))
    with pytest.warns(MapperWarning, match="2 distances ran out of time"):
        found = permutation_test(ring(0, 60), ring(1, 60), permutations=3)
    assert (found.lower, found.value, found.p_value) == (2, 9, 0.5)


def test_progress_can_be_shown(capsys):
    permutation_test(ring(0, 60), ring(1, 60), permutations=3, progress=True)
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("b", "options", "message"),
    [
        (np.ones((9, 3)), {}, "first cloud has 2 and the second cloud has 3"),
        ([], {}, "second cloud: there are no points"),
        ([[0, np.nan]], {}, "second cloud: .*finite"),
        (np.eye(4, dtype=bool), {}, "no sample"),
        (ring(1), {"permutations": 0}, "permutations"),
        (ring(1), {"seed": -1}, "seed"),
        (ring(1), {"mapper": "y"}, "must be a Mapper"),
        (ring(1), {"mapper": Mapper(metric="precomputed")}, "needs points"),
        (ring(1), {"mapper": Mapper(rotations=2)}, "no rotations"),
        (ring(1), {"mapper": Mapper(lens=np.arange(400))}, "each of the 800 points"),
    ],
)
def test_bad_input_is_refused(b, options, message):
    with pytest.raises(InputError, match=message):
        permutation_test(ring(0), b, **options)


def test_the_picture_has_a_bar_for_each_distance(found):
    ax = plot.null_distances(found, Figure())
    assert sum(bar.get_height() for bar in ax.containers[0]) == 19
    assert ax.lines[0].get_xdata()[0] == found.value


def test_the_command_agrees(found, command, tmp_path):
    a, b, graph = tmp_path / "a.csv", tmp_path / "b.npy", tmp_path / "g.json"
    np.savetxt(a, ring(0), delimiter=",")
    np.save(b, ring(1, gap=0.8))
    md.write_graph(found.graphs[0], graph)
    flags = "--lens", "y", "--intervals", 12, "--permutations", 19
    printed = json.loads(command("test", a, b, *flags, "--json", "--plot", tmp_path / "p.svg").out)
    assert (printed["value"], printed["p_value"]) == (found.value, found.p_value)
    assert "Permutation test" in (tmp_path / "p.svg").read_text()
    assert "g.json: the test deals out points" in command("test", a, graph).err
    assert "takes no --merge-tree" in command("test", a, b, "--merge-tree").err


def test_the_estimator_takes_the_partial_distance_and_older_pickles_load():
    graphs = [md.MapperGraph([0, 9], [(0, 1)]), md.MapperGraph([0, 9, 3, 5], [(0, 1), (2, 3)])]
    assert learn.InterleavingDistance(partial=True).fit_transform(graphs)[0, 1] == 1
    for kind, name in (
        (learn.InterleavingDistance, "partial"),
        (learn.MapperTransformer, "standardise"),
    ):
        delattr(older := kind(), name)
        assert pickle.loads(pickle.dumps(older)).get_params() == kind().get_params()


def test_parameters_can_be_ranked_by_the_partial_distance():
    specked = np.vstack([ring(0, 200), [[3, 0], [3, 0.01]]])
    options = {"mapper": Mapper(clusterer=DBSCAN(0.5, min_samples=2)), "resamples": 4}
    with pytest.warns(MapperWarning, match="partial=True"):
        learn.rank_parameters(specked, {"intervals": [8]}, **options)
    [best] = learn.rank_parameters(specked, {"intervals": [8]}, partial=True, **options)
    assert best.distance < 0.2


@pytest.fixture
def table(tmp_path, monkeypatch):
    """Two rings, one above the other, in two files; and in one, with their rows in turn."""
    monkeypatch.chdir(tmp_path)
    low, high = ring(0, 150), ring(1, 150) + np.array([0, 3])
    for name, points in ("low", low), ("high", high):
        np.savetxt(f"{name}.csv", points, delimiter=",")
    rows = (f"{a[0]},1,{a[1]}\n{b[0]},2,{b[1]}\n" for a, b in zip(low, high, strict=True))
    (tmp_path / "both.csv").write_text("u,site,v\n" + "".join(rows))
    return tmp_path / "both.csv"


def test_a_column_of_groups_gives_what_two_files_do(table, command):
    flags = "--permutations", 4, "--explain", "--json"
    two = json.loads(command("test", "low.csv", "high.csv", *flags).out)
    one = json.loads(command("test", table, "--groups", "site", *flags).out)
    assert (one["value"], one["null_distances"]) == (two["value"], two["null_distances"])
    assert one["explained"]["value"] == one["value"] > 0
    ours, theirs = (found["explained"]["feature"] for found in (one, two))
    for odd, side in enumerate("fg"):
        assert ours[side]["points"] == [2 * row + odd for row in theirs[side]["points"]]


def test_a_column_must_give_two_groups(table, command):
    assert "name its column of groups" in command("test", table).err
    assert "no column is 'place'" in command("test", table, "--groups", "place").err
    table.write_text(table.read_text() + "0.5,3,0.5\n")
    assert "has 3: '1', '2', '3'; pick two" in command("test", table, "--groups", "site").err
    picked = "--groups", "site", "--between", 2, 1, "--permutations", 1
    assert command("test", table, *picked).out.startswith("site = 2: 150 rows\nsite = 1: 150")
    table.write_text(table.read_text() + "0.5,,0.5\n")
    assert "line 303: its group is missing" in command("test", table, "--groups", "site").err


def test_distance_agrees_or_the_reason_is_given(table, command):
    flags = "low.csv", "high.csv", "--lens", "pooled-pca"
    _, out, err = command("test", *flags, "--permutations", 1)
    assert "give it --scale shared --partial" in err
    assert command("distance", *flags).out.split() != [out.split()[2]]
    flags += "--scale", "shared", "--partial"
    assert command("distance", *flags).out.split() == [out.split()[2]]
    assert "another number" not in command("test", *flags, "--permutations", 1).err


def test_the_reason_is_given_for_a_column_of_groups_too(table, command):
    flags = table, "--groups", "site", "--permutations", 1
    assert "for these groups as two files, since the test puts" in command("test", *flags).err
    assert "another number" not in command("test", *flags, "--scale", "shared", "--partial").err


def test_a_lens_that_each_cloud_has_for_itself_is_given_as_the_reason(table, command):
    flags = "low.csv", "high.csv", "--permutations", 1, "--lens", "pca"
    assert "`distance` takes each cloud alone" in command("test", *flags).err


def test_a_plain_shift_that_broken_graphs_hide_is_noted():
    wine = load_wine()
    groups, settings = [wine.data[wine.target == k] for k in (0, 2)], {"standardise": True}
    with pytest.warns(MapperWarning, match=r"plainly lie at different places.*clusterer="):
        found = permutation_test(
            *groups, mapper=Mapper(lens="pooled-pca", **settings), permutations=19
        )
    assert found.p_value > 0.2
    coarse = Mapper(lens="pooled-pca", clusterer=DBSCAN(10, min_samples=1), **settings)
    assert permutation_test(*groups, mapper=coarse, permutations=19).p_value == 0.05
