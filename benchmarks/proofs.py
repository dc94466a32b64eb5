"""Certificates for real pairs that only a search settles: how many, how fast and how large."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

import mapperdist as md
from benchmarks.common import data_folder, report, seconds

FILES = "real/graphs/vortex.json", "real/graphs/neurons.json", "mpeg7_radial.json"
PAIRS = 100  # of each file
PROVED = 0.99  # the share of them that must be


def import_seconds() -> float:
    """For `import mapperdist` and its first use, less the start of Python itself."""
    run = partial(subprocess.run, check=True)
    bare, full = (
        seconds(partial(run, [sys.executable, "-c", code]), 3)
        for code in ("pass", "import mapperdist; mapperdist.distance")
    )
    return full - bare


def above_the_barcode_bound(path: Path) -> Iterator[md.Distance]:
    graphs, random = list(md.read_collection(path).values()), np.random.default_rng(0)
    seen = set()
    while True:
        i, j = sorted(random.choice(len(graphs), 2, replace=False).tolist())
        if (i, j) not in seen:
            seen.add((i, j))
            if (result := md.distance(graphs[i], graphs[j])).reason == "search":
                yield result


def measured(result: md.Distance, file: Path) -> tuple[float, ...]:
    """The seconds to write and to check, the bytes of the lower half, and its points."""
    start = time.perf_counter()
    md.write_certificate(result, file)
    written = time.perf_counter()
    (claim := md.read_certificate(file)).verify()
    lower = claim.refutation or {}
    size = len(json.dumps(lower, separators=(",", ":"))) if lower else 0
    return written - start, time.perf_counter() - written, size, len(lower.get("points", ()))


def main() -> None:
    data, unit = data_folder(__doc__), import_seconds()
    report("importing the package", f"{unit:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        for name in FILES:
            results = islice(above_the_barcode_bound(data / name), PAIRS)
            rows = np.array([measured(result, Path(folder) / "proof.json") for result in results])
            proved = np.count_nonzero(rows[:, 2])
            report(Path(name).stem, f"{proved} of {PAIRS} proved", proved >= PROVED * PAIRS)
            (make, check, size, points), most = np.median(rows, axis=0), rows.max(axis=0)
            report("  to make", f"median {make:.3f} s, at most {most[0]:.2f} s", make < 10 * unit)
            report("  to check", f"median {check:.3f} s, at most {most[1]:.2f} s", check < unit)
            report("  the lower half", f"median {size:,.0f} bytes, at most {most[2]:,.0f}")
            report("  its points", f"median {points:.0f}, at most {most[3]:.0f}")


if __name__ == "__main__":
    main()
