"""Certificates with both halves, from writing them to `verify`."""

import json
import math
from dataclasses import replace

import pytest

import mapperdist as md
from mapperdist.examples import line, path, torus
from tests.certificate.cases import KINDS, joined, random_pair

ZIGZAGS = path([0, 3, 0, 4]), path([1, 3, 1, 2])
SEARCHED = path([-20, 30, 10, 20, 12, 70]), path([-20, 20, 12, 30, 10, 70])


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.json"


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_verify_says_that_the_distance_is_exactly_its_value(kind, partial, command, file):
    for seed in range(3):
        md.write_certificate(result := md.distance(*random_pair(kind, seed), partial=partial), file)
        said = "infinite" if result.value == math.inf else f"exactly {result.value}"
        status, out, err = command("verify", file)
        assert (status, err) == (0, "") and out.endswith(f" is {said}\n")
        found = json.loads(command("verify", file, "--json").out)
        assert found["exact"] and float(found["lower"]) == float(found["upper"]) == result.value


@pytest.mark.parametrize("other", [line(0, 3), md.MapperGraph([])])
def test_zero_and_infinity_are_proved(other, command, file):
    md.write_certificate(md.distance(line(0, 3), other), file)
    assert json.loads(command("verify", file, "--json").out)["exact"]
    assert ("lower" in json.loads(file.read_text())) == (other.n_vertices == 0)


def test_an_inexact_result_proves_the_bound_that_it_has(command, file):
    result = md.distance(torus(11), line(0, 13))
    md.write_certificate(replace(result, lower=2), file)
    assert command("verify", file).out.endswith("at least 2 and at most 3\n")
    assert json.loads(file.read_text())["lower"]["n"] == 1


def test_without_time_the_upper_half_is_saved(command, file):
    with pytest.warns(md.MapperWarning, match="only the upper bound is certified"):
        md.write_certificate(md.distance(*ZIGZAGS), file, time_limit=0)
    status, out, err = command("verify", file)
    assert (status, "at most 2" in out, "no lower bound was checked" in err) == (0, True, True)
    found = json.loads(command("verify", file, "--json").out)
    assert (found["lower"], found["upper"], found["exact"]) == (0, 2, False)


def test_an_interleaving_is_saved_as_it_is(file, tmp_path):
    result, again = md.distance(*ZIGZAGS), tmp_path / "again.json"
    md.write_certificate(interleaving=result.interleaving, path=file)
    assert md.read_certificate(file).refutation is None
    md.write_certificate(result, file)
    md.write_certificate(md.read_certificate(file), again)
    assert again.read_text() == file.read_text()


def test_whole_numbers_may_be_written_with_a_point(command, file):
    md.write_certificate(md.distance(*ZIGZAGS), file)
    file.write_text(json.dumps(json.loads(file.read_text(), parse_int=float)))
    assert command("verify", file).out.endswith("exactly 2\n")


def changed(file, **changes):
    md.write_certificate(md.distance(*SEARCHED), file)
    document = json.loads(file.read_text())
    assert document["lower"]["by"] == "points"
    file.write_text(json.dumps(document | {"lower": document["lower"] | changes}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lemmas": []}, "do not end in a contradiction"),
        ({"bands": []}, "does not follow"),
        ({"n": 40}, "not one cell from each component"),
        ({"n": "inf"}, "only a count"),
        ({"by": "count"}, "same number of components"),
    ],
)
def test_a_wrong_lower_half_exits_with_1(changes, message, command, file):
    changed(file, **changes)
    status, out, _ = command("verify", file)
    assert status == 1 and out.startswith("wrong: ") and message in out
    assert json.loads(command("verify", file, "--json").out)["exact"] is False
    with pytest.raises(ValueError, match=message):
        md.read_certificate(file).verify()


BAND = {"graph": "f", "low": ["0"], "high": ["1"]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 1.5}, "whole number"),
        ({"n": math.nan}, "at least 0"),
        ({"by": "authority"}, "no proof by"),
        ({"points": 3}, '"points" must be'),
        ({"bands": [BAND | {"low": ["1e999999999"]}]}, "fractions"),
        ({"bands": [BAND | {"low": ["1/3"]}]}, "finer than"),
        ({"lemmas": [{"one_of": [10**9], "from": []}]}, "choices must be"),
        ({"lemmas": [{"one_of": [], "from": [99]}]}, "lemmas before it"),
        ({"points": [{"images": [0] * 20_001}]}, "over 20,000 images"),
        ({"points": [{"images": [0] * 20_000}], "bands": [BAND] * 1000}, "100,000,000 steps"),
    ],
)
def test_a_damaged_or_huge_lower_half_exits_with_2(changes, message, command, file):
    changed(file, **changes)
    status, out, err = command("verify", file)
    assert (status, out) == (2, "") and message in err and "proof.json" in err


def test_an_infinite_certificate_needs_its_proof(command, file):
    md.write_certificate(md.distance(line(0, 1), joined([line(0, 1)] * 2)), file)
    document = json.loads(file.read_text())
    file.write_text(json.dumps(document | {"g": document["f"]}))
    assert command("verify", file).status == 1
    del document["lower"]
    file.write_text(json.dumps(document))
    assert command("verify", file).status == 2
