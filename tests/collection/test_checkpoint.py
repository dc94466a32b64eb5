import errno
import json
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist.collection import items, pairwise, worker
from mapperdist.examples import line, torus
from mapperdist.support import tuning

SAMPLE = Path(__file__).parents[1] / "data" / "version1.checkpoint"
SAMPLE_GRAPHS = [line(0, 13), torus(11), line(0, 15), line(0, 13)]
SAMPLE_DISTANCES = [[0, 3, 2, 0], [3, 0, 3, 3], [2, 3, 0, 2], [0, 3, 2, 0]]

KILLED_RUN = """
import os, signal, sys
from mapperdist.cli import main
from mapperdist.collection.ledger import Ledger

def record(self, job, bounds, record=Ledger.record):
    record(self, job, bounds)
    if self.filled > 0.4:
        os.kill(os.getpid(), signal.SIGKILL)

Ledger.record = record
main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def unbroken(many):
    return md.pairwise_distances(many).upper


@pytest.fixture
def solved(monkeypatch):
    """The jobs that are worked on."""
    jobs, solve = [], worker.Worker.solve
    monkeypatch.setattr(worker.Worker, "solve", lambda self, j: jobs.append(j) or solve(self, j))
    return jobs


@contextmanager
def disk_with_room_for(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_run_resumes(many, unbroken, tmp_path, command, solved):
    md.write_collection(many, tmp_path / "many.json")
    words = ["matrix", tmp_path / "many.json", "-o", tmp_path / "D.npy"]
    words += ["--checkpoint", tmp_path / "saved"]
    run = subprocess.run([sys.executable, "-c", KILLED_RUN, *words, "-j", "2"], check=False)
    assert run.returncode == -signal.SIGKILL
    assert sorted(file.name for file in tmp_path.iterdir()) == ["many.json", "saved"]

    assert command(*words, "-j", "1").status == 0
    assert (np.load(tmp_path / "D.npy") == unbroken).all()
    resumed = len(solved)
    md.pairwise_distances(many)
    assert 0 < resumed < 0.7 * (len(solved) - resumed)


def test_a_finished_run_is_not_repeated(many, unbroken, tmp_path, solved, monkeypatch):
    md.pairwise_distances(many, checkpoint=tmp_path / "saved")
    solved.clear()
    monkeypatch.setattr(pairwise, "_block_side", lambda _: 7)
    assert (md.pairwise_distances(many, checkpoint=tmp_path / "saved").upper == unbroken).all()
    assert not solved


@pytest.mark.filterwarnings("ignore:.*cut short")
def test_a_checkpoint_may_be_cut_anywhere(tmp_path, monkeypatch):
    monkeypatch.setattr(pairwise, "_block_side", lambda _: 2)
    saved = tmp_path / "saved"
    expected = md.pairwise_distances(SAMPLE_GRAPHS, checkpoint=saved, n_jobs=1).upper
    whole = saved.read_bytes()
    header = whole.index(b"\n")  # its middle is all alike
    for size in [*range(40), header // 2, *range(header - 1, len(whole))]:
        saved.write_bytes(whole[:size])
        matrix = md.pairwise_distances(SAMPLE_GRAPHS, checkpoint=saved, n_jobs=1)
        assert (matrix.upper == expected).all()
        assert sorted(saved.read_bytes()) == sorted(whole)


@pytest.mark.parametrize("junk", [b"\0" * 100, b"\xff" * 100, b"\x01"])
def test_damage_is_noticed(many, unbroken, tmp_path, junk):
    saved = tmp_path / "saved"
    md.pairwise_distances(many, checkpoint=saved)
    data = bytearray(saved.read_bytes())
    middle = next(k for k in range(len(data) // 2, len(data)) if data[k] != junk[0])
    data[middle : middle + len(junk)] = junk
    saved.write_bytes(data)
    with pytest.warns(md.MapperWarning, match="cut short or damaged"):
        assert (md.pairwise_distances(many, checkpoint=saved).upper == unbroken).all()


@pytest.mark.filterwarnings("ignore:.*cut short")
@pytest.mark.parametrize(
    ("name", "room", "culprit"),
    [
        ("D.csv", 50, "saved"),
        ("D.csv", 3_000, "saved"),
        ("D.csv", 100_000, "D.csv"),
        ("D.npy", 20_000, "D.npy"),  # in the scratch file
        ("D.npy", 40_000, "D.npy"),
    ],
)
def test_a_full_disk_and_a_retry(many, unbroken, tmp_path, name, room, culprit):
    out = tmp_path / name
    out.write_text("an earlier result")
    with disk_with_room_for(room), pytest.raises(OSError) as raised:
        md.pairwise_distances(many, checkpoint=tmp_path / "saved", out=out)
    assert (raised.value.errno, Path(raised.value.filename).name) == (errno.EFBIG, culprit)
    assert out.read_text() == "an earlier result"
    assert sorted(file.name for file in tmp_path.iterdir()) == [name, "saved"]
    assert (
        md.pairwise_distances(many, checkpoint=tmp_path / "saved", out=out).upper == unbroken
    ).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"graphs": [line(0, 13), torus(10), line(0, 15), line(0, 13)]}, "other inputs"),
        ({"graphs": SAMPLE_GRAPHS[::-1]}, "other inputs"),
        ({"graphs": SAMPLE_GRAPHS[:2], "others": SAMPLE_GRAPHS[2:]}, "other inputs"),
        ({"method": "sat"}, "for the method 'auto'"),
    ],
)
def test_another_run_is_refused(tmp_path, change, message):
    saved = tmp_path / "saved"
    md.pairwise_distances(SAMPLE_GRAPHS, checkpoint=saved)
    before = saved.read_bytes()
    with pytest.raises(md.InputError, match=f"saved: .*{message}"):
        md.pairwise_distances(**{"graphs": SAMPLE_GRAPHS} | change, checkpoint=saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize("change", [{"combine": "max"}, {"poses": [(0, 1), (1, 0)]}])
def test_other_poses_or_another_combination_are_refused(tmp_path, change):
    items = [SAMPLE_GRAPHS[:2], SAMPLE_GRAPHS[2:]]
    md.pairwise_distances([md.Views(item) for item in items], checkpoint=tmp_path / "saved")
    with pytest.raises(md.InputError, match="other inputs or settings"):
        md.pairwise_distances([md.Views(i, **change) for i in items], checkpoint=tmp_path / "saved")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"my notes", "not a checkpoint"),
        (b'{"levels": [], "edges": []}\n', "not a checkpoint; name another file"),
        (b"\x80\x04" + b"[" * 2000, "not a checkpoint"),
        (b'{"format": "mapperdist-checkpoint", "version": 3}\n', "version 3"),
    ],
)
def test_another_file_is_left_alone(tmp_path, content, message):
    (tmp_path / "saved").write_bytes(content)
    with pytest.raises(md.InputError, match=message):
        md.pairwise_distances(SAMPLE_GRAPHS, checkpoint=tmp_path / "saved")
    assert (tmp_path / "saved").read_bytes() == content


def test_a_longer_limit_retries_only_the_inexact_pairs(tmp_path, slow_solver, solved):
    # A lone vertex needs no solver.
    graphs = [md.MapperGraph([0]), line(0, 13), torus(11), torus(7)]
    options = {"method": "sat", "checkpoint": tmp_path / "saved"}
    with pytest.warns(md.MapperWarning, match="stopped short"):
        first = md.pairwise_distances(graphs, time_limit=2, **options)
    assert first.exact[0, 1]

    solved.clear()
    for limit in 2, 1:
        with pytest.warns(md.MapperWarning, match="stopped short"):
            again = md.pairwise_distances(graphs, time_limit=limit, **options)
        assert (again.lower == first.lower).all() and (again.upper == first.upper).all()
    assert not solved

    longer = md.pairwise_distances(graphs, time_limit=None, **options)
    retried = sorted([*job.rows, *job.columns] for job in solved)
    assert retried == np.argwhere(np.triu(~first.exact)).tolist()
    assert longer.exact.all() and (longer.upper == md.pairwise_distances(graphs).upper).all()


@pytest.mark.parametrize("weaker_first", [True, False])
def test_a_release_that_plans_otherwise_resumes(tmp_path, monkeypatch, solved, weaker_first):
    for is_weaker in weaker_first, not weaker_first:
        solved.clear()
        monkeypatch.setattr(tuning, "SKIP_REPEATS", not is_weaker)
        monkeypatch.setattr(items.Items, "is_symmetric", lambda _, known=not is_weaker: known)
        matrix = md.pairwise_distances(SAMPLE_GRAPHS, checkpoint=tmp_path / "saved")
        assert matrix.upper.tolist() == SAMPLE_DISTANCES
    assert not solved


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"[3, 0]", b"[3, 1]"), (b"true", b"null"), (b"u1", b"u2"), (b'"side": ', b'"side": 1')],
)
def test_a_damaged_plan_is_refused(tmp_path, old, new):
    (tmp_path / "saved").write_bytes(SAMPLE.read_bytes().replace(old, new, 1))
    with pytest.raises(md.InputError, match="other inputs or settings"):
        md.pairwise_distances(SAMPLE_GRAPHS, checkpoint=tmp_path / "saved")


def test_version_1_is_read(tmp_path, solved):
    matrix = md.pairwise_distances(SAMPLE_GRAPHS, checkpoint=shutil.copy(SAMPLE, tmp_path))
    assert matrix.upper.tolist() == SAMPLE_DISTANCES
    assert not solved


@pytest.mark.parametrize(
    ("graphs", "options", "version"),
    [
        (SAMPLE_GRAPHS, {}, 1),
        (SAMPLE_GRAPHS, {"method": "sat"}, 1),
        (SAMPLE_GRAPHS, {"partial": True}, 2),
        ([md.merge_tree([0.0, 2.0, 0.5])] * 2, {}, 2),
        ([md.MapperComplex([[0, 0]])] * 2, {}, 2),
    ],
)
def test_the_oldest_version_that_will_do_is_written(tmp_path, graphs, options, version):
    md.pairwise_distances(graphs, checkpoint=tmp_path / "saved", **options)
    header = (tmp_path / "saved").read_bytes().partition(b"\n")[0]
    assert json.loads(header)["version"] == version
