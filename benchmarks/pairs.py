"""Single pairs, small and large, beside ceREEBerus; and a whole process."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import cereeberus
import pulp

import mapperdist as md
from benchmarks.common import data_folder, peak_megabytes, report, seconds

PAIRS = [("fork1", "fork7"), ("apple2", "fork6"), ("cup7", "fork3")]
WARM_UP = [("apple1", "cup1")]  # loads the kernels


def ours(f: dict, g: dict, method: str = "auto") -> float:
    """From plain lists, so that nothing prepared earlier can be reused."""
    graphs = (md.MapperGraph(graph["levels"], graph["edges"]) for graph in (f, g))
    result = md.distance(*graphs, method=method)
    assert result.exact
    return result.value


def peer_seconds(f: dict, g: dict) -> float:
    """The time of `fit` alone; building the peer's graphs is not counted."""
    graphs = []
    for graph in f, g:
        graphs.append(cereeberus.MapperGraph())
        for vertex, level in enumerate(graph["levels"]):
            graphs[-1].add_node(vertex, level, reset_pos=False)
        for u, v in graph["edges"]:
            graphs[-1].add_edge(u, v, reset_pos=False)
        graphs[-1].set_pos_from_f()
    pulp.LpSolverDefault.msg = False
    return seconds(cereeberus.Interleave(*graphs).fit)


def small_pairs(shapes: dict) -> dict[tuple[str, str], float]:
    peer = {(f, g): peer_seconds(shapes[f], shapes[g]) for f, g in PAIRS}
    total = sum(peer.values())
    for method, target in ("auto", 40_000), ("ilp", 50):
        for f, g in WARM_UP:
            ours(shapes[f], shapes[g], method)
        took = sum(seconds(partial(ours, shapes[f], shapes[g], method)) for f, g in PAIRS)
        measured = f"{took * 1e3:.2f} ms against {total:.1f} s: {total / took:,.0f} times faster"
        report(f"three small pairs, {method}, one call each", measured, total / took >= target)
    return peer


def large_pairs(pairs: list[dict], allowed: float) -> None:
    report("ceREEBerus on apple2-fork6", f"{allowed:.1f} s")
    md.distance(md.examples.line(0, 3000), md.examples.torus(2000))  # loads the other engine
    for pair in pairs:
        work = partial(ours, pair["f"], pair["g"])
        took, peak = seconds(work), peak_megabytes()
        assert work() == pair["distance"]
        measured = f"{took * 1e3:.1f} ms; the process, peer included, has peaked at {peak:.0f} MB"
        report(pair["name"], measured, took < allowed and peak < 1000)


def processes(shapes: dict) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{name}.json") for name in PAIRS[0]]
        for file in files:
            file.write_text(json.dumps(shapes[file.stem]))
        run = partial(subprocess.run, check=True, capture_output=True)
        command = partial(run, [sys.executable, "-m", "mapperdist", "distance", *files])
        took = seconds(command, 5)
        peer = seconds(partial(run, [sys.executable, "-c", "import cereeberus"]), 5)
        report("a whole process", f"{took:.2f} s against {peer:.2f} s to import", took < peer)


def main() -> None:
    folder = data_folder(__doc__)
    shapes = json.loads((folder / "paper60.json").read_text())
    peer = small_pairs(shapes)
    large_pairs(json.loads((folder / "large_pairs.json").read_text()), peer[PAIRS[1]])
    processes(shapes)


if __name__ == "__main__":
    main()
