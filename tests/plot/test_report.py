import base64
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import mapperdist as md
from mapperdist import examples, plot
from mapperdist.plot.thumbnails import thumbnail


class Page(HTMLParser):
    """A page's tags, and the pieces of text in each table row."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self.text = [], [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.text.append(data)
        if self.rows and data.strip():
            self.rows[-1].append(data)


@pytest.fixture(scope="module")
def page(odd_evaluation, odd_graphs, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    parameters = {"<marquee>": "</td><marquee>{css}"}
    plot.write_report(odd_evaluation, path, graphs=odd_graphs, parameters=parameters)
    return Page(path)


def test_the_page_is_self_contained(page):
    ids = {f"#{attrs['id']}" for _, attrs in page.tags if "id" in attrs}
    assert {attrs["href"] for _, attrs in page.tags if "href" in attrs} <= ids
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe"}
    sources = [attrs["src"].split(",") for _, attrs in page.tags if "src" in attrs]
    assert [kind for kind, _ in sources] == ["data:image/svg+xml;base64"] * 4
    drawn = [ElementTree.fromstring(base64.b64decode(content)) for _, content in sources]
    assert sum("<b>&amp;" in svg.itertext() for svg in drawn) == 3


def test_names_and_parameters_stay_text(page):
    assert "marquee" not in {tag for tag, _ in page.tags}
    assert page.rows[0][:2] == ["<marquee>", "</td><marquee>{css}"]
    assert {"<b>&amp;-1", "$\\frac{$-2", r"nul\x00\udcff-1"} <= set(page.text)


def test_scores_and_notes_are_shown(page, odd_evaluation):
    assert f"{odd_evaluation.accuracy:.2%}" in page.text
    assert set(odd_evaluation.notes) <= set(page.text)


def test_each_item_has_its_nearest_neighbours(page):
    rows = {row[0]: "|".join(row[1:]) for row in page.rows[1:]}
    assert len(rows) == 10
    assert rows["_hidden-2"].startswith("Ωмега-1|at 1,|Ωмега|_hidden-1|at 2|<b>&amp;-2|at 6,")
    assert "|score 0%" in rows["_hidden-2"]
    assert rows[r"nul\x00\udcff-1"].startswith(
        r"nul\x00\udcff-2|at 2|no other at a finite distance|score 100%"
    )


def test_a_thumbnail_draws_strands_loops_and_lone_vertices():
    assert thumbnail(examples.line(0, 5), 0, 10) == "M50 95V50"
    assert thumbnail(md.MapperGraph([10]), 0, 10) == "M50 5V5"
    assert thumbnail(md.MapperGraph([0, 1], [(0, 1)] * 2), 0, 1).count("Q") == 2
    assert thumbnail(md.MapperGraph([]), 0, 0) == ""


def test_views_are_drawn_by_their_first_graph(odd_evaluation, odd_graphs, page, tmp_path):
    views = {name: md.Views((graph, examples.torus(2))) for name, graph in odd_graphs.items()}
    plot.write_report(odd_evaluation, tmp_path / "views.html", graphs=views)
    ours, theirs = (
        [a for tag, a in p.tags if tag == "path"] for p in (page, Page(tmp_path / "views.html"))
    )
    assert len(ours) == 10
    assert ours == theirs


def test_a_refused_report_leaves_the_old_one(odd_evaluation, tmp_path):
    (path := tmp_path / "report.html").write_text("old")
    with pytest.raises(md.InputError, match="no graph for the item"):
        plot.write_report(odd_evaluation, path, graphs={})
    assert path.read_text() == "old"


def test_an_upper_bound_is_called_one(odd_evaluation, tmp_path):
    exact = odd_evaluation.exact.copy()
    exact[0, 1] = exact[1, 0] = False
    bounded = replace(odd_evaluation, exact=exact)
    plot.write_report(bounded, tmp_path / "report.html")
    assert [text for text in Page(tmp_path / "report.html").text if "at most" in text] == [
        "at most 1"
    ] * 2
    assert [text.get_text() for text in plot.heat_map(bounded).texts].count("≤1") == 2
