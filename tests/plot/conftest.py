import pytest
from matplotlib import pyplot

import mapperdist as md
from mapperdist import examples, learn

ODD_CLASSES = ("$\\frac{$", "<b>&amp;", "_hidden", "Ωмега", "nul\x00\udcff")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="session")
def odd_graphs():
    """Two graphs in each oddly named class. The last two are infinitely far from the rest."""
    graphs = [examples.line(0, height) for height in (1, 2, 5, 6, 10, 12, 13, 20)]
    graphs += [md.MapperGraph([0, 1]), md.MapperGraph([0, 3])]
    names = [f"{label}-{number}" for label in ODD_CLASSES for number in (1, 2)]
    return dict(zip(names, graphs, strict=True))


@pytest.fixture(scope="session")
def odd_evaluation(odd_graphs):
    with pytest.warns(md.MapperWarning):
        return learn.evaluate(md.pairwise_distances(odd_graphs))
