"""Tables whose columns have names, as data frames and as files."""

import numpy as np
import pytest

import mapperdist as md
from mapperdist import InputError, Mapper, MapperWarning, learn

pd = pytest.importorskip("pandas")

ANGLES = np.linspace(0, 2 * np.pi, 200)
OVAL = pd.DataFrame({"age": 50 + 9 * np.cos(ANGLES), "dose": np.sin(ANGLES)})
TURNED = OVAL[["dose", "age"]]


@pytest.mark.parametrize("settings", [{}, {"lens": "pooled-pca", "standardise": True}])
def test_columns_are_lined_up_by_name(settings):
    with pytest.warns(MapperWarning, match="item 1: put its columns in the order") as seen:
        f, g = Mapper(scale="shared", **settings).graphs([OVAL, TURNED])
    assert f == g
    assert len(seen) == 1


def test_files_are_lined_up_too(tmp_path):
    OVAL.to_csv(tmp_path / "a.csv", index=False)
    TURNED.to_csv(tmp_path / "b.csv", index=False)
    with pytest.warns(MapperWarning, match=r"b\.csv: put its columns in the order"):
        graphs = md.read_collection(tmp_path, mapper=Mapper(scale="shared"))
    assert graphs["a"] == graphs["b"]
    by_name = md.read_graph(tmp_path / "b.csv", mapper=Mapper(lens="column:age"))
    assert by_name.step == pytest.approx(1.8, rel=1e-3)


def test_a_table_does_not_differ_from_itself_in_another_order():
    mapper = Mapper(lens="column:age")
    with pytest.warns(MapperWarning, match="the second cloud: put its columns"):
        found = learn.permutation_test(OVAL, TURNED, mapper=mapper, permutations=3)
    assert (found.value, found.p_value) == (0, 1)


def test_new_data_take_the_order_of_the_training_data():
    fitted = learn.MapperTransformer(lens="pooled-pca", scale="shared").fit([OVAL])
    with pytest.warns(MapperWarning, match="put its columns in the order"):
        assert fitted.transform([TURNED]) == fitted.transform([OVAL])


def test_the_columns_of_a_distance_matrix_stay_with_its_rows():
    places, names = np.arange(30.0) ** 1.2, [f"p{k}" for k in range(30)]
    matrix = pd.DataFrame(np.abs(places - places[:, None]), names, names)
    f, g = Mapper(metric="precomputed").graphs([matrix, matrix.iloc[::-1, ::-1]])
    assert md.distance(f, g).value == 0


def test_doubtful_columns_are_pointed_out():
    with pytest.warns(MapperWarning, match="by position: 'mass' with 'dose'"):
        Mapper().graphs([OVAL, OVAL.rename(columns={"dose": "mass"})])
    with pytest.warns(MapperWarning, match="by position: 'dose' with 'age'"):
        Mapper(lens=0).graphs([OVAL, OVAL[["dose"]]])
    with pytest.warns(MapperWarning, match='write "column:x"'):
        Mapper(lens="x").graph(OVAL.set_axis(["y", "x"], axis=1))
    groups = OVAL.assign(ill=0), OVAL.assign(ill=1)
    with pytest.warns(MapperWarning, match="column 'ill' has one value in each cloud"):
        learn.permutation_test(*groups, mapper=Mapper(lens=0), permutations=1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Mapper(lens="column:mass").graph(OVAL), "they are age, dose"),
        (lambda: Mapper(lens="column:age").graph(OVAL.to_numpy()), "no distinct names"),
        (lambda: Mapper().graph(OVAL.assign(ward=[1, "east"] * 100)), "the column 'ward' must be"),
        (lambda: Mapper().graph(OVAL.assign(dose=np.nan)), "the column 'dose' must hold finite"),
        (lambda: Mapper().graphs(OVAL), "one table"),
        (lambda: Mapper().graphs({"a": OVAL}), "for a dict"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_frames_labels_are_ignored_as_a_files_are(dtype):
    labelled = OVAL.assign(ward=pd.Series(["east", None] * 100, dtype=dtype), day=pd.Timestamp(0))
    mapper = Mapper(lens="column:age", standardise=True)
    with pytest.warns(MapperWarning, match="ignored the columns 'ward', 'day' as labels"):
        graph = mapper.graph(labelled[["ward", "age", "day", "dose"]])
    assert graph == mapper.graph(OVAL)
    assert graph.reading == (
        "a point cloud, as a mapper graph of the column 'age'; 10 intervals; standardised"
    )
