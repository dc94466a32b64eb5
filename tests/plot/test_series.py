import numpy as np
import pytest
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import examples, plot
from mapperdist.plot import series
from tests.plot.test_report import Page

GRAPHS = {f"step {k}": examples.line(0, 1 + 3 * (k % 4)) for k in range(12)}


@pytest.fixture(scope="module")
def matrix():
    return md.pairwise_distances(GRAPHS)


def test_a_period_shows_as_dips(matrix):
    apart, means = series.lags(matrix, Figure()).lines[0].get_data()
    assert np.allclose(means, [np.diagonal(matrix.upper, k).mean() for k in apart])
    assert apart[means == 0].tolist() == [4, 8]


def test_the_items_are_placed_in_order(matrix):
    points = np.asarray(plot.mds(matrix, Figure()).collections[1].get_offsets())
    assert np.allclose(np.linalg.norm(points - points[:, None], axis=2), matrix.upper, atol=1e-3)


def test_a_report_needs_no_classes(matrix, tmp_path):
    plot.write_report(matrix, path := tmp_path / "report.html", graphs=GRAPHS)
    page = Page(path)
    assert [tag for tag, _ in page.tags].count("img") == 3
    assert [tag for tag, _ in page.tags].count("path") == 4
    assert page.rows[0][:7] == ["step 0", "step 4", "at 0", "step 8", "at 0", "step 1", "at 3"]


def test_a_report_takes_rows_and_columns_that_differ(tmp_path):
    matrix = md.pairwise_distances({"query": examples.line(0, 5)}, GRAPHS)
    plot.write_report(matrix, path := tmp_path / "report.html")
    assert Page(path).rows[0][:3] == ["query", "step 1", "at 1"]
    with pytest.raises(md.InputError, match="distances among two or more items"):
        plot.mds(matrix)
