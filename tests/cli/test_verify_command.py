import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import mapperdist as md

SAMPLE = Path(__file__).parents[1] / "io" / "version1" / "certificate.json"
IDENTITY = {"n": 0, "phi": [0, 1, 2, 3, 4], "psi": [0, 1, 2, 3, 4]}
SHORT = {"levels": [0, 2, 1], "edges": [[0, 2], [2, 1]]}
LONG = {"levels": [0, 2], "edges": [[0, 1]]}  # SHORT, once it is subdivided


@pytest.fixture
def verify(command, tmp_path):
    def run(changes):
        (tmp_path / "c.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | changes))
        return command("verify", tmp_path / "c.json")

    return run


@pytest.mark.parametrize(
    ("name", "distance"),
    {
        "bars": 2,
        "points": 1,
        "real_points": 0.75,
        "partial": 3,
        "infinite": "inf",
        "complex": 1,
    }.items(),
)
def test_saved_proofs_of_both_bounds_verify(command, name, distance):
    """Never regenerate these samples."""
    sample = Path(__file__).parents[1] / "certificate" / "samples" / f"{name}.json"
    checked = json.loads(command("verify", sample, "--json").out)
    assert checked["lower"] == checked["upper"] == distance


def test_a_solvers_witness_verifies(command, tmp_path):
    witness = md.distance(md.examples.torus(9), md.examples.line(0, 11)).interleaving
    md.write_certificate(witness, tmp_path / "c.json")
    status, out, _ = command("verify", tmp_path / "c.json")
    assert status == 0
    assert "at most 3" in out


def test_whole_floats_are_whole_numbers(verify):
    assert verify(IDENTITY | {"f": SHORT, "g": SHORT, "phi": [0.0, 1.0, 2.0, 3.0, 4.0]}).status == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 0}, "phi|psi"),
        ({"phi": [0]}, "1 entries for the 5 cells"),
        ({"phi": [-1] * 5}, r"phi\[0\] is -1"),
        ({"phi": [10**30] * 5}, "not a cell"),
        ({"g": {"levels": [], "edges": []}, "psi": []}, "not a cell"),
    ],
)
def test_a_wrong_certificate_exits_with_1(changes, message, verify):
    status, out, _ = verify(changes)
    assert status == 1
    assert re.match(f"wrong: .*({message})", out)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "mapperdist-graph"}, "not a certificate"),
        ({"version": 3}, "upgrade"),
        ({"n": -1}, "n must be"),
        ({"n": 1.5}, "n must be"),
        ({"phi": [0.5] * 5}, "cell numbers"),
        ({"psi": [True] * 8}, "cell numbers"),
        ({"f": None}, "f: a graph is an object"),
        (IDENTITY | {"f": SHORT, "g": LONG}, "g: edge 0 joins levels 0 and 2"),
        (IDENTITY | {"f": SHORT, "g": SHORT | {"edges": [[0, 2], [2, 1], [1, 1]]}}, "adjacent"),
        (IDENTITY | {"f": SHORT, "g": SHORT | {"origin": 5}}, "one origin"),
        (IDENTITY | {"f": SHORT, "g": SHORT | {"step": 2}}, "steps differ"),
    ],
)
def test_what_is_no_certificate_exits_with_2(changes, message, verify):
    status, out, err = verify(changes)
    assert (status, out) == (2, "")
    assert message in err


def test_no_solver_is_imported():
    code = (
        f"import sys; from mapperdist.cli import main; main(['verify', {str(SAMPLE)!r}]);"
        "print([m for m in sys.modules if {'numba', 'search', 'proving'} & {*m.split('.')}])"
    )
    out = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert out.startswith("verified")
    assert out.endswith("[]\n")
