"""What the benchmarks share: the data folder, timing, and one way to print a result."""

import argparse
import re
import time
from collections.abc import Callable
from pathlib import Path


def data_folder(description: str | None) -> Path:
    """The folder of reference data, from the command line."""
    parser = argparse.ArgumentParser(description=description)
    default = Path(__file__).parents[2] / "shared" / "data"
    parser.add_argument("--data", type=Path, default=default, help="the reference data")
    folder: Path = parser.parse_known_args()[0].data
    if not folder.is_dir():
        parser.error(f"{folder} is not a folder; docs/performance.md says what it must hold")
    return folder


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The least wall time of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(work: Callable[[], object] | None = None) -> float:
    """On Linux, this process's peak resident memory; or how far some work raises it from now."""

    def status(field: str) -> float:
        return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1e3

    if work is None:
        return status("VmHWM")
    Path("/proc/self/clear_refs").write_text("5")
    before = status("VmRSS")
    work()
    return status("VmHWM") - before


def report(what: str, measured: str, met: bool | None = None) -> None:
    """Print one line, with whether its target is met if it has one."""
    verdict = {True: "met", False: "MISSED", None: ""}[met if met is None else bool(met)]
    print(f"{what:<44} {measured:<68} {verdict}".rstrip(), flush=True)
