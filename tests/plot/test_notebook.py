import pytest
from matplotlib import pyplot

import mapperdist as md
from mapperdist import examples
from mapperdist.plot import notebook

LINE, TORUS = examples.line(0, 13), examples.torus(11)


@pytest.mark.parametrize(
    ("make", "words", "pictures"),
    [
        (lambda: TORUS, "1 loop", 1),
        (lambda: md.MapperGraph([]), "empty", 0),
        (lambda: examples.random_graph(250, 50, loops=50), "levels 0 to 50", 1),
        (lambda: examples.line(0, 50_000), "50,001 vertices", 0),
        (lambda: md.merge_tree([1.5, 3, 0]), "merge tree", 1),
        (lambda: md.MapperComplex([(0, 0), (0, 1)], [(0, 1)]), "1 edge", 1),
        (lambda: md.distance(LINE, md.MapperGraph([]), partial=True), "partial", 1),
        (lambda: md.distance(LINE, TORUS), "loop from level 1 to 12", 1),
        (lambda: md.distance(LINE, md.MapperGraph([])), "infinite", 1),
        (lambda: md.distance(md.MapperGraph([0]), md.MapperGraph([50_000])), "50000, exact", 1),
        (lambda: md.min_loss(LINE, TORUS, 1), "triangle", 0),
        (lambda: md.min_loss(LINE, md.MapperGraph([]), 1), "inf", 0),
        (lambda: md.pairwise_distances([LINE, TORUS]), "2 by 2", 1),
    ],
)
def test_a_display_is_small_and_opens_no_figure(make, words, pictures):
    html = make()._repr_html_()
    assert words in html
    assert html.count("<img") == pictures
    assert len(html) < 200_000
    assert not pyplot.get_fignums()


def test_an_evaluation_shows_its_notes(odd_evaluation):
    html = notebook.evaluation_html(odd_evaluation)
    assert html.count("Note: ") == len(odd_evaluation.notes) > 0
    assert html.count("<img") == 2
