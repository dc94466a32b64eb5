from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest

import mapperdist as md
from mapperdist import examples, plot
from mapperdist.plot.output import write_picture

NO_FONT = "\U00030edd"  # a rare Chinese character


def named(name):
    return md.DistanceMatrix(np.zeros((1, 1)), [name], [name])


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_equal_pictures_are_equal_files(tmp_path, suffix, start):
    before, paths = dict(mpl.rcParams), [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        write_picture(plot.graph, examples.torus(3), path=path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert dict(mpl.rcParams) == before


@pytest.mark.filterwarnings("error")
def test_svg_keeps_a_name_as_text(tmp_path):
    name = f"$<a>&猫{NO_FONT}$"
    write_picture(plot.heat_map, named(name), path=tmp_path / "a.svg")
    assert name in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()


@pytest.mark.filterwarnings("error")
def test_another_font_supplies_a_letter_that_the_usual_one_lacks(tmp_path):
    script_a = "\N{MATHEMATICAL SCRIPT CAPITAL A}"  # in the STIX fonts that Matplotlib brings
    write_picture(plot.heat_map, named(script_a), path=tmp_path / "a.png")
    assert len(plot.heat_map(named(script_a)).get_yticklabels()[0].get_fontfamily()) == 2


def test_a_letter_in_no_font_gets_one_warning(tmp_path, monkeypatch):
    monkeypatch.setattr("mapperdist.plot.names._family_with", lambda character: None)
    with pytest.warns(md.MapperWarning, match="no installed font") as caught:
        write_picture(plot.heat_map, named(NO_FONT * 2), path=tmp_path / "a.png")
    assert len(caught) == 1
