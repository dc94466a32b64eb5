import dataclasses
import pickle
from math import inf

import numpy as np
import pytest
from PIL import Image
from sklearn.base import clone
from sklearn.cluster import DBSCAN
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import mapperdist as md
from mapperdist import InputError, Mapper, MapperGraph, MapperWarning, Views
from mapperdist.examples import line, torus
from mapperdist.learn import InterleavingDistance, MapperTransformer

LABELS = ["ring", "bar"] * 6
APART = MapperGraph([0, 10])


def clouds():
    for size in range(100, 160, 10):
        angles = np.linspace(0, 2 * np.pi, size)
        yield np.column_stack([np.cos(angles), np.sin(angles)])
        yield np.column_stack([np.zeros(size), np.linspace(-1, 1, size)])


def masks():
    for size in range(30, 36):
        yield np.pad(np.zeros((size, size), bool), 2, constant_values=True)
        yield np.ones((size, 3), bool)


def pipeline(**settings):
    nearest = KNeighborsClassifier(1, metric="precomputed")
    return make_pipeline(MapperTransformer(**settings), InterleavingDistance(), nearest)


# The other checks feed an estimator tables of numbers, whose rows are no clouds or graphs.
@pytest.mark.parametrize("estimator", [MapperTransformer(), InterleavingDistance()], ids=repr)
@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_estimator_tags_renamed",
        "check_valid_tag_types",
        "check_mixin_order",
        "check_no_attributes_set_in_init",
        "check_do_not_raise_errors_in_init_or_set_params",
        "check_parameters_default_constructible",
        "check_get_params_invariance",
        "check_set_params",
        "check_transformers_unfitted",
    ],
)
def test_checks_of_scikit_learn(estimator, check):
    getattr(estimator_checks, check)(type(estimator).__name__, estimator)


@pytest.mark.parametrize(
    ("estimator", "items"),
    [
        (MapperTransformer(clusterer=DBSCAN(eps=0.2), scale="shared"), [*clouds()][:4]),
        (InterleavingDistance(), [line(0, 10), torus(8), torus(4, 3), line(2, 5)]),
    ],
    ids=["clouds", "graphs"],
)
def test_the_checks_that_need_data(estimator, items):
    with pytest.raises(NotFittedError):
        estimator.transform(items)
    parameters, whole = pickle.dumps(estimator), clone(estimator).fit_transform(iter(items))
    assert estimator.fit(items) is estimator
    assert np.array_equal(estimator.transform(items), whole)
    assert np.array_equal(estimator.transform(items[:0:-2]), whole[:0:-2])
    assert np.array_equal(pickle.loads(pickle.dumps(estimator)).transform(items), whole)
    assert repr(estimator) == repr(pickle.loads(parameters))


def test_every_setting_of_mapper_is_a_parameter():
    settings = {field.name for field in dataclasses.fields(Mapper)}
    assert set(MapperTransformer().get_params()) == settings | {"preset"}


def test_parameters_change_a_preset():
    fitted = MapperTransformer(preset="letters", intervals=7).fit([]).mapper_
    assert (fitted.intervals, fitted.overlap) == (7, 0.2)


def test_a_shared_scale_comes_from_the_training_data_alone():
    bar = np.linspace(0, 1, 100)
    fitted = MapperTransformer(scale="shared", intervals=4).fit([bar, bar + 1])
    [graph] = fitted.transform([bar + 3.2])
    assert (graph.step, graph.origin, graph.levels.min()) == (0.5, 0.25, 6)


def test_rows_are_new_graphs_and_columns_are_training_graphs():
    fitted = InterleavingDistance().fit([line(0, 10), torus(8), line(0, 13)])
    assert fitted.transform([line(0, 10), line(0, 13)]).tolist() == [[0, 2, 3], [3, 3, 0]]


@pytest.mark.parametrize("data", [clouds, masks])
def test_cross_validation_on_ragged_lists(data):
    assert cross_val_score(pipeline(), [*data()], LABELS, cv=3).tolist() == [1, 1, 1]


def test_files_stand_for_their_data(tmp_path):
    mask, cloud = np.pad(next(masks()), 20), next(clouds())
    Image.fromarray(mask).save(tmp_path / "a.png")
    np.save(tmp_path / "b.npy", cloud)
    (tmp_path / "c.json").write_text('{"levels": [0], "edges": []}')
    built = MapperTransformer().fit_transform([tmp_path / "a.png", str(tmp_path / "b.npy")])
    assert built == Mapper().graphs([mask, cloud])
    with pytest.raises(InputError, match="a graph already"):
        MapperTransformer().fit_transform([tmp_path / "c.json"])


def test_several_lenses():
    fitted = pipeline(lens=["x", "y"], combine="max").fit([*masks()], LABELS)
    assert isinstance(fitted[1].graphs_[0], Views)
    assert fitted.predict([*masks()]).tolist() == LABELS


def test_a_grid_search_finds_the_settings_that_see_the_loop():
    best = {"mappertransformer__clusterer__eps": 0.2, "mappertransformer__intervals": 8}
    grid = {name: [poor, best[name]] for name, poor in zip(best, (9, 1), strict=True)}
    search = GridSearchCV(
        pipeline(clusterer=DBSCAN(min_samples=1)), grid, cv=2, error_score="raise"
    )
    search.fit([*clouds()], LABELS)
    assert search.best_params_ == best
    assert search.cv_results_["mean_test_score"].tolist() == [0.5, 0.5, 0.5, 1]


def test_infinite_distances_rank_last():
    model = pipeline()[1:]
    with pytest.warns(MapperWarning, match="infinite"):
        model.fit([line(0, 10), APART], ["whole", "apart"])
        assert model.predict([line(0, 900), APART]).tolist() == ["whole", "apart"]
        kept = InterleavingDistance(infinity=inf).fit_transform([line(0, 10), APART])
    assert kept.tolist() == [[0, inf], [inf, 0]]


@pytest.mark.filterwarnings("ignore:some distances are infinite")
def test_an_infinity_that_is_too_small_is_pointed_out():
    with pytest.warns(MapperWarning, match="nearer than the distance 5"):
        InterleavingDistance(infinity=2).fit_transform([line(0, 10), line(0, 5), APART])


@pytest.mark.parametrize(
    ("estimator", "items", "message"),
    [
        (MapperTransformer(), np.zeros((5, 2)), r"is one of shape \(5, 2\)"),
        (MapperTransformer(), {"a": np.zeros((5, 2))}, r"list\(X.values\(\)\)"),
        (MapperTransformer(), [Image.new("L", (4, 4))], "Pillow images"),
        (MapperTransformer(intervals=0), [], "intervals must be"),
        (InterleavingDistance(), line(0, 1), "list of graphs"),
        (InterleavingDistance(infinity=0), [], "infinity must be"),
    ],
)
def test_bad_input(estimator, items, message):
    with pytest.raises(InputError, match=message):
        estimator.fit(items)


@pytest.mark.parametrize("kind", ["default", "pandas"])
def test_a_pipeline_takes_set_output(kind):
    container = pytest.importorskip("pandas").DataFrame if kind == "pandas" else np.ndarray
    data = list(clouds())[:3]
    pipeline = make_pipeline(MapperTransformer(intervals=6), InterleavingDistance())
    expected = pipeline.fit_transform(data)
    pipeline = clone(pipeline.set_output(transform=kind))
    for found in pipeline.fit_transform(data), pipeline.transform(data):
        assert type(found) is container
        assert np.array_equal(found, expected)
    names = [f"interleavingdistance{k}" for k in range(3)]
    assert list(pipeline.get_feature_names_out()) == list(getattr(found, "columns", names)) == names


@pytest.mark.filterwarnings("ignore:.*points as noise")
def test_a_fitted_scaler_is_used_as_it_is_even_by_a_clone():
    clouds = [*np.random.default_rng(0).normal(size=(2, 80, 2))]
    scaler = StandardScaler().fit(10 * clouds[0] + 3)
    graphs = clone(MapperTransformer(standardise=scaler)).fit_transform(clouds)
    assert graphs == Mapper(standardise=scaler).graphs(clouds)
    assert graphs != Mapper(standardise=True).graphs(clouds)


def test_the_transformer_has_every_setting_of_the_mapper():
    assert {*MapperTransformer().get_params()} == {"preset", *Mapper.__annotations__}


def test_the_wasserstein_distance_is_a_transformer():
    graphs = [md.examples.line(0, 9), md.examples.torus(6), md.examples.torus(9)]
    fitted = pickle.loads(pickle.dumps(clone(md.learn.WassersteinDistance()).fit(graphs[:2])))
    assert np.array_equal(fitted.transform(graphs), md.pairwise_wasserstein(graphs)[:, :2])
    assert fitted.get_feature_names_out()[1] == "wassersteindistance1"
