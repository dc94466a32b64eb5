import numpy as np
import pytest
from sklearn.cluster import DBSCAN

from mapperdist import Mapper
from mapperdist.learn import letters


def test_nine_clouds_of_each_letter():
    clouds = letters()
    assert list(clouds) == [f"{letter}-{n}" for letter in "ABDIMR" for n in range(1, 10)]
    assert [len(cloud) for cloud in clouds.values()] == ([500] * 3 + [700] * 3 + [1000] * 3) * 6
    noise = [clouds[f"I-{n}"][:, 0].std() for n in range(1, 10)]
    assert noise == pytest.approx([0, 0.01, 0.02] * 3, rel=0.15)


def test_the_seed_decides():
    assert np.array_equal(letters(3)["R-9"], letters(3)["R-9"])
    assert not np.array_equal(letters(3)["R-9"], letters(4)["R-9"])


@pytest.mark.parametrize(
    ("letter", "loops"), {"A": 1, "B": 2, "D": 1, "I": 0, "M": 0, "R": 1}.items()
)
def test_a_clean_letter_is_one_unit_tall_and_has_its_loops(letter, loops):
    cloud = letters()[f"{letter}-7"]
    graph = Mapper(intervals=12, clusterer=DBSCAN(eps=0.06, min_samples=1)).graph(cloud)
    assert (graph.n_components, graph.n_loops) == (1, loops)
    assert np.ptp(cloud[:, 1]) == pytest.approx(1, abs=0.02)
