import typing

import numpy as np
import pytest
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import examples, learn, plot
from mapperdist.compare.distance_matrix import DistanceMatrix
from mapperdist.io.formats import tables
from mapperdist.plot.series import is_series

FIELDS = [*np.random.default_rng(0).normal(size=(2, 6, 7))]


def limits(ax):
    return ax.get_xlim(), ax.get_ylim()


def test_fields_share_their_axes_and_a_labelled_scale():
    data = FIELDS[0], 3 * FIELDS[1][:4]
    result = md.distance(*map(md.merge_tree, data))
    axes = plot.difference(result, figure := Figure(), data=data, names=["$a$", "b"])
    assert [ax.get_title("left") for ax in axes[0]] == ["F: $a$", "G: b"]
    assert limits(axes[0, 0]) == limits(axes[0, 1]) == ((-0.5, 6.5), (5.5, -0.5))
    one, other = figure.axes[4:]
    assert one.get_ylim() == other.get_ylim()
    assert one.get_ylabel() == "value"
    assert result.f.reading in figure.get_supxlabel().replace("\n", " ")


def test_one_field_has_a_colour_bar():
    plot.graph_with_data(tree := md.merge_tree(FIELDS[0]), FIELDS[0], figure := Figure())
    assert figure.axes[2].get_ylim() == pytest.approx((tree.values.min(), tree.values.max()))


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize("standardise", [False, True])
def test_clouds_share_their_axes_in_the_units_of_the_lens(standardise):
    clouds = [*np.random.default_rng(0).normal([[[0, 0]], [[500, 1]]], [100, 1], (2, 60, 2))]
    result = md.distance(*md.Mapper(standardise=standardise).graphs(clouds), partial=True)
    panels = plot.difference(result, Figure(), data=clouds)[0]
    assert limits(panels[0]) == limits(panels[1])
    points = np.concatenate([ax.collections[0].get_offsets() for ax in panels])
    assert np.allclose(points.std(axis=0), 1 if standardise else np.vstack(clouds).std(axis=0))
    assert panels[0].get_xlabel() == "standardised" * standardise


def test_a_simplified_distance_shows_its_bounds():
    result = md.distance(*(md.merge_tree(field, simplify=1) for field in FIELDS))
    plot.difference(result, figure := Figure())
    assert "from {:.6g} to {:.6g})".format(*result.reeb_bounds) in figure.get_suptitle()


@pytest.mark.parametrize(
    ("names", "is_shuffled", "expected"),
    [
        ([f"run2/step_{5 * k:03}" for k in range(20)], False, True),
        ([f"t={k / 4}" for k in range(20)], False, True),
        ([f"cell{k}" for k in range(20)], True, False),
        ([f"{313860000 + k * k}" for k in range(20)], False, False),
        ([f"{'ab'[k // 10]}-{k % 10}" for k in range(20)], False, False),
    ],
)
def test_only_a_series_has_a_period(names, is_shuffled, expected):
    wave = np.sin(np.arange(20))
    wave = np.random.default_rng(0).permutation(wave) if is_shuffled else wave
    assert is_series(DistanceMatrix(abs(wave[:, None] - wave), names, names)) is expected


def test_a_report_says_how_its_graphs_were_read(tmp_path):
    trees = {name: md.merge_tree(field) for name, field in zip("ab", FIELDS, strict=True)}
    plot.write_report(md.pairwise_distances(trees), path := tmp_path / "r.html", graphs=trees)
    assert "as sublevel merge trees" in path.read_text()
    assert "period" not in path.read_text()


def test_the_command_parses_each_input_once(command, tmp_path, monkeypatch):
    parsed, parse = [], tables.parse
    monkeypatch.setattr(tables, "parse", lambda *given: parsed.append(1) or parse(*given))
    monkeypatch.chdir(tmp_path)
    for name, field in zip("ab", FIELDS, strict=True):
        np.savetxt(f"{name}.csv", field.ravel())
    command("plot", "a.csv", "b.csv", "--descriptor", "sublevel", "-o", "p.svg")
    assert len(parsed) == 2
    assert "G: b.csv" in (tmp_path / "p.svg").read_text("utf-8")


def test_an_unknown_kind_of_graph_is_not_drawn():
    class Unknown(md.MapperGraph):
        _GEOMETRY = None

    with pytest.raises(md.InputError, match="got Unknown"):
        plot.graph(Unknown(examples.line(0, 2).levels))


@pytest.mark.parametrize("module", [learn, plot])
def test_the_types_of_all_that_is_public_resolve(module):
    for public in (getattr(module, name) for name in module.__all__):
        assert isinstance(typing.get_type_hints(public), dict)
        for owner in getattr(public, "__mro__", ()):
            for member in vars(owner).values() if "mapperdist" in owner.__module__ else ():
                member = getattr(member, "fget", getattr(member, "func", member))
                if callable(member):
                    typing.get_type_hints(member)
