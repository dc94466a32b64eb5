"""Tracks of bumps whose paths are known, and the files and commands that hold results."""

import csv
import io
import pickle
import weakref
from functools import partial

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist.plot import style


def centres(step):
    """Two bumps pass each other and swap heights. A third lives from step 2 to step 4."""
    found = [(8 + 3 * step, 8, 1 - 0.05 * step), (32 - 3 * step, 22, 0.8 + 0.05 * step)]
    return found + [(50, 15, 0.3)] * (2 <= step <= 4)


def field(step):
    x, y = np.mgrid[:60, :30]
    return sum(h * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 12) for a, b, h in centres(step))


@pytest.fixture(scope="module")
def trees():
    return [md.merge_tree(field(step), superlevel=True) for step in range(7)]


def test_each_bump_is_one_track_from_its_birth_to_its_death(trees):
    tracks = md.track(trees)
    assert (tracks.births.tolist(), tracks.deaths.tolist()) == ([0, 0, 2], [6, 6, 4])
    rows = np.column_stack([tracks.table[name] for name in ("track", "step", "x", "y", "value")])
    expected = [(k, t, *bump) for t in range(7) for k, bump in enumerate(centres(t))]
    assert rows == pytest.approx(np.array(sorted(expected)), abs=1e-6)
    assert (
        repr(pickle.loads(pickle.dumps(tracks))) == "<Tracks: 3 tracks through 7 steps, by place>"
    )


@pytest.mark.parametrize("by", ["place", "shape"])
@pytest.mark.parametrize("threshold", [0, 1])
def test_tracks_are_chains_of_matchings(by, threshold):
    rng = np.random.default_rng(0)
    signal = rng.normal(size=30)
    steps = [md.merge_tree(signal + rng.normal(0, 0.3, 30)) for _ in range(4)]
    table = md.track(steps, by, threshold=threshold).table
    assert table["height"].min() >= threshold
    for step in range(3):
        rows = np.flatnonzero((table["step"] == step) & (table["death"] > step))
        links = {*zip(table["id"][rows], table["id"][rows + 1], strict=True)}
        found = md.match(*steps[step : step + 2], by).table
        kept = np.minimum(found["height_f"], found["height_g"]) >= threshold
        expected = {*zip(found["id_f"][kept], found["id_g"][kept], strict=True)}
        # By place, a feature under the threshold is not there to take a mate from another.
        assert links >= expected if by == "place" and threshold else links == expected


def test_a_generator_need_not_keep_its_fields():
    seen = []

    def steps():
        for step in range(4):
            assert all(earlier() is None for earlier in seen[:-1])
            seen.append(weakref.ref(values := field(step)))
            yield md.merge_tree(values, superlevel=True)

    assert len(md.track(steps())) == 3


def test_short_series_and_empty_steps(trees, tmp_path):
    nothing = md.track(trees, threshold=5)
    assert len(md.track([])) == len(nothing) == 0
    md.write_tracks(nothing, tmp_path / "none.csv")
    assert (tmp_path / "none.csv").read_text().count("\n") == 1
    assert md.plot.tracks(nothing, Figure())[0].texts[0].get_text() == "no features"
    tracks = md.track({"a": trees[0], "b": md.ReebGraph([]), "c": trees[0]})
    assert tracks.table["name"].tolist() == [*"aacc"]
    assert tracks.births.tolist() == [0, 0, 2, 2]


def test_the_step_that_cannot_be_followed_is_named(trees):
    with pytest.raises(md.InputError, match="'b' has no places"):
        md.track({"a": trees[0], "b": trees[1].replace(places=None, extent=None)})
    with pytest.raises(md.InputError, match="threshold must be a finite number, at least 0"):
        md.track(trees, threshold=-1)
    for times in range(6), [*range(6), np.nan], "abcdefg", [[0, 1], 2]:
        with pytest.raises(md.InputError, match=r"times? must"):
            md.track(trees, times=times)


def test_a_threshold_may_be_a_share_of_the_whole_series_range():
    steps = [md.merge_tree([0, 5, 3, top]) for top in (6, 20)]
    assert [len(md.track(steps, threshold=share)) for share in ("10%", "11%")] == [2, 1]
    assert len(md.track([], threshold="5%")) == 0


def test_the_command_gives_the_times_of_a_series_and_does_not_read_its_drawing(command, tmp_path):
    pyvista = pytest.importorskip("pyvista")
    times = {0: 0.5, 2: 10, 1: 2}
    for step in times:
        image = pyvista.ImageData(dimensions=(60, 30, 1))
        image["p"] = field(step).ravel("F")
        image.save(tmp_path / f"s{9 - step}.vti")
    listed = "".join(f'<DataSet timestep="{t}" file="s{9 - k}.vti"/>' for k, t in times.items())
    index = f'<VTKFile type="Collection"><Collection>{listed}</Collection></VTKFile>'
    (tmp_path / "run.pvd").write_text(index)
    words = "track", tmp_path / "run.pvd", "--descriptor", "superlevel", "--threshold", "50%"
    rows = [*csv.DictReader(io.StringIO(command(*words).out))]
    assert [(row["name"], row["time"]) for row in rows] == 2 * [
        ("s9", "0.5"),
        ("s8", "2.0"),
        ("s7", "10.0"),
    ]
    assert command(*words, "-o", tmp_path / "t.vtp").status == 0
    assert pyvista.read(tmp_path / "t.vtp")["time"].tolist() == 2 * [0.5, 2, 10]
    assert "a drawing that mapperdist wrote" in command("graph", tmp_path / "t.vtp").err


def test_the_picture_has_each_path(trees):
    paths, places, values = md.plot.tracks(md.track(trees), Figure())
    drawn = sorted(line.tolist() for line in paths.collections[0].get_segments())
    assert drawn[0] == [[8 + 3 * step, 8] for step in range(7)]
    assert (len(drawn), places.get_ylabel(), values.get_ylabel()) == (3, "x", "value")


def test_a_track_that_wraps_round_is_one_track_in_two_strokes():
    steps = [
        md.ReebGraph([0, 1], [(0, 1)], True, places=[[x], [5]], periods=[20])
        for x in (17, 19, 1, 3)
    ]
    tracks = md.track(steps)
    assert len(tracks) == 1
    assert len(md.plot.tracks(tracks, Figure())[0].collections[0].get_segments()) == 2


@pytest.fixture
def series(tmp_path):
    (folder := tmp_path / "steps").mkdir()
    for step in range(7):
        np.save(folder / f"t{2 * step}.npy", field(step))
    return folder


def test_the_command_follows_a_folder_in_order_of_time(command, series):
    status, out, err = command("track", series, "--descriptor", "superlevel", "--threshold", 0.5)
    rows = [*csv.DictReader(io.StringIO(out))]
    assert (status, len(rows)) == (0, 14)
    assert [row["name"] for row in rows[:7]] == [f"t{2 * step}" for step in range(7)]
    assert [row["id"] for row in rows[:2]] == ["(8, 8)", "(11, 8)"]
    assert "2 tracks through 7 steps" in err


def test_the_command_matches_a_pair(command, series, tmp_path):
    pair = series / "t2.npy", series / "t4.npy", "--descriptor", "superlevel"
    status, out, _ = command(
        "match", *pair, "--by", "place", "-o", tmp_path / "m.csv", "--plot", tmp_path / "m.svg"
    )
    assert "t4.npy" in (tmp_path / "m.svg").read_text()
    assert status == 0
    assert "2 pairs, 0 and 1 alone, distortion 0.149998, distance 0.149998" in out
    rows = [*csv.DictReader(io.StringIO((tmp_path / "m.csv").read_text()))]
    assert [(row["id_f"], row["id_g"], row["move"]) for row in rows] == [
        ("(11, 8)", "(14, 8)", "3.0"),
        ("(29, 22)", "(26, 22)", "3.0"),
        ("", "(50, 15)", ""),
    ]


def test_the_commands_refuse_before_they_work(command, series):
    one = series / "t0.npy"
    for words, message in [
        (["track", one, "--descriptor", "sublevel"], "a series needs two steps"),
        (["track", series, "-o", series / "t.xlsx"], "must end in .csv or .vtp"),
        (["match", one, "missing.npy", "--plot", series / "p.gif"], "must end in .png"),
    ]:
        status, _, err = command(*words)
        assert status == 2
        assert message in err


def test_ids_stay_text_in_a_spreadsheet(tmp_path):
    line = md.ReebGraph([0, 1], [(0, 1)], ids=["=1+1", 'a,"b"'])
    md.write_matching(md.match(line, line), tmp_path / "m.csv")
    rows = csv.DictReader(io.StringIO((tmp_path / "m.csv").read_text()))
    assert [row["id_f"] for row in rows] == ["'=1+1", 'a,"b"']


def test_vtk_reads_back_tracks_and_matchings(trees, tmp_path):
    pyvista = pytest.importorskip("pyvista")
    md.write_tracks(tracks := md.track(trees), tmp_path / "t.vtp")
    read = pyvista.read(tmp_path / "t.vtp")
    assert read.lines.tolist() == [7, *range(7), 7, *range(7, 14), 3, 14, 15, 16]
    assert read.points[:2].tolist() == [[8, 8, 0], [11, 8, 0]]
    assert read["value"].tolist() == tracks.table["value"].tolist()

    md.write_matching(md.match(*trees[1:3], "place"), tmp_path / "m.vtp")
    read = pyvista.read(tmp_path / "m.vtp")
    assert (read.lines.tolist(), read.verts.tolist()) == ([2, 0, 1, 2, 2, 3], [1, 4])
    assert read.points[:, 0].tolist() == [11, 14, 29, 26, 50]
    assert (read["pair"].tolist(), read["graph"].tolist()) == ([0, 0, 1, 1, -1], [0, 1, 0, 1, 1])
    assert (read["id"][4].tolist(), read["kind"][4]) == ([50, 15], 1)


@pytest.mark.compiled
def test_the_vortices_drift_downstream(command, shared):
    out = command("track", shared / "real/vortex", "--threshold", 0.1).out
    paths = {}
    for row in csv.DictReader(io.StringIO(out)):
        paths.setdefault(row["track"], []).append(float(row["x"]))
    far = [np.diff(x) for x in paths.values() if x[-1] - x[0] > 40]
    assert len(far) >= 10
    assert all(abs(moves).max() < 10 for moves in far)


def test_mates_have_one_colour_on_the_data(trees):
    found = md.match(trees[1], trees[2], "place")
    axes = md.plot.matching(found, Figure(), data=[field(1), field(2)])
    ours, theirs = (ax.images[0].get_array() for ax in axes[0])
    colours = [(tuple(ours[a]), tuple(theirs[b])) for a, b in found.pairs]
    assert all(one == pytest.approx(other) for one, other in colours)
    assert colours[0][0] != pytest.approx(colours[1][0], abs=0.1)
    assert tuple(theirs[50, 15]) == pytest.approx(to_rgba(style.GONE))


@pytest.mark.parametrize(
    "graph",
    [
        md.examples.torus(5),
        md.MapperGraph([]),
        md.ReebGraph([0, 1, 2], [(0, 1)]),
        md.ReebGraph([1]),
    ],
)
def test_any_graph_of_one_lens_can_be_drawn_with_its_mates(graph):
    axes = md.plot.matching(md.match(graph, md.examples.line(0, 5)), Figure(), names=["a", "b"])
    assert [ax.get_title("left") for ax in axes] == ["F: a", "G: b"]


@pytest.mark.parametrize("as_tree", [True, False])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_track_stays_put_when_its_neighbour_becomes_the_highest(as_tree, sign):
    build = partial(md.merge_tree, superlevel=sign > 0) if as_tree else md.reeb_graph
    steps = [
        build(sign * np.interp(range(100), [0, 48, 50, 52, 99], [0, first, 6, second, 0]))
        for first, second in [(10, 9.9), (9.9, 10)]
    ]
    table = md.track(steps).table
    is_peak = abs(table["value"]) > 9
    assert len({*zip(table["track"][is_peak], table["x"][is_peak], strict=True)}) == 2


@pytest.mark.parametrize("name", ["match", "track"])
def test_the_picture_is_saved_though_nobody_reads_the_table(command, series, monkeypatch, name):
    def closed(_):
        raise OSError("the reader has gone")

    monkeypatch.setattr("mapperdist.io.formats.feature_files.csv_lines", closed)
    pair = series / "t2.npy", series / "t4.npy", "--descriptor", "superlevel"
    assert "has gone" in command(name, *pair, "--plot", series / "p.svg").err
    assert "<svg" in (series / "p.svg").read_text()


def test_no_output_replaces_a_file_of_a_folder_or_an_index(command, tmp_path):
    for step in range(2):
        (tmp_path / f"s{step}.csv").write_text("3\n0\n4\n")
    (index := tmp_path / "s.series").write_text(
        '{"files": [{"name": "s0.csv", "time": 0}, {"name": "s1.csv", "time": 1}]}'
    )
    for words in [
        ("track", tmp_path, "-o"),
        ("track", index, "-o"),
        ("match", f"{index}:s0", f"{index}:s1", "-o"),
        ("graph", f"{index}:s1", "--branches"),
    ]:
        _, _, err = command(*words, tmp_path / "s1.csv", "--descriptor", "sublevel")
        assert "it is an input" in err
    assert (tmp_path / "s1.csv").read_text() == "3\n0\n4\n"
    again = "track", tmp_path, "--descriptor", "sublevel", "-o", tmp_path / "t.csv"
    assert command(*again)[0] == command(*again)[0] == 0
