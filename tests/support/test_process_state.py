"""Nothing that mapperdist does may change how other code in the process runs."""

import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageOps

import mapperdist as md
from mapperdist.support.quiet import ignoring

SCRIPT = """
import csv, gc, logging, os, signal, sys, warnings
import matplotlib, numba, numpy as np, pulp, sklearn, tifffile
import matplotlib.pyplot, scipy.sparse, scipy.special  # which add filters of their own
from numba.core import event
from PIL import Image, ImageFile

def settings(module):
    plain = bool | int | float | str | None
    return {k: v for k, v in vars(module).items() if k.isupper() and isinstance(v, plain)}

def state():
    logs = logging.getLogger(), logging.getLogger("tifffile")
    return {
        "listeners": {kind: [*them] for kind, them in event._registered.items() if them},
        "warnings": ([*warnings.filters], warnings.showwarning),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        "matplotlib": (dict.copy(matplotlib.rcParams), [*matplotlib.colormaps]),
        "settings": [settings(module) for module in (Image, ImageFile, numba.config)],
        "numbers": (np.geterr(), np.get_printoptions(), sklearn.get_config()),
        "random": (np.random.get_state()[1].tobytes(), np.random.get_state()[2]),
        "logging": [(log.level, [*log.handlers], [*log.filters]) for log in logs],
        "process": (dict(os.environ), os.getcwd(), [*sys.path], sys.stdout, sys.stdout.errors),
        "limits": (sys.getrecursionlimit(), csv.field_size_limit(), gc.isenabled()),
    }

matplotlib.use("agg")
shape = np.pad(np.full((9, 9), 255, np.uint8), 3)
Image.fromarray(shape).save("a.png")
Image.fromarray(shape).save("a.tif")
np.savetxt("a.csv", np.arange(40).reshape(20, 2), delimiter=",")
before = state()

import mapperdist as md
from mapperdist.cli import main

graphs = [md.read_graph(name) for name in ("a.png", "a.tif", "a.csv")]
for method in "auto", "sat", "ilp":
    md.distance(md.examples.line(0, 4), md.examples.torus(4), method)
md.pairwise_distances(graphs[:2], out="D.npy")
assert main(["plot", "a.png", "a.tif", "-o", "pair.svg"]) == 0
print("changed:", *(key for key, value in state().items() if value != before[key]))
"""


def test_using_everything_leaves_the_process_as_it_was(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.endswith("changed:\n"), done.stderr


def test_images_read_on_two_threads_leave_no_filter_behind(tmp_path, monkeypatch):
    Image.fromarray(np.pad(np.ones((3, 3), bool), 2)).save(tmp_path / "a.png")
    gates = [(threading.Event(), threading.Event()) for _ in range(2)]
    waiting = iter(gates)

    def pause(*_, **__):
        arrived, may_go = next(waiting)
        arrived.set()
        may_go.wait(30)

    monkeypatch.setattr(ImageOps, "exif_transpose", pause)
    before, reads = [*warnings.filters], []
    with ThreadPoolExecutor(2) as pool:
        for arrived, _ in gates:
            reads.append(pool.submit(md.read_mask, tmp_path / "a.png"))
            arrived.wait(30)
        for read, (_, may_go) in zip(reads, gates, strict=True):  # the first in is the first out
            may_go.set()
            assert read.result().sum() == 9
    assert warnings.filters == before


def test_ignoring_silences_one_thread_alone():
    with pytest.warns(UserWarning) as caught, ignoring(), ThreadPoolExecutor(1) as pool:
        warnings.warn("ours", stacklevel=1)
        pool.submit(warnings.warn, "theirs").result()
    assert [str(warning.message) for warning in caught] == ["theirs"]
