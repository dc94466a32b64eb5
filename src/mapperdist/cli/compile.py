"""mapperdist compile"""

import argparse
import io
import math
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import redirect_stderr
from functools import partial
from threading import Event

from mapperdist.cli.samples import SAMPLES
from mapperdist.collection.pool import thread_count
from mapperdist.support import tuning
from mapperdist.support.deadline import Deadline
from mapperdist.support.errors import InputError
from mapperdist.support.jit.folders import Entries
from mapperdist.support.jit.kernels import NEVER_COMPILES
from mapperdist.support.subprocesses import ask_subprocess

EXAMPLES = """\
  mapperdist compile
  mapperdist compile --jobs 4
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="processes (default: one for each core)"
    )


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    if NEVER_COMPILES:
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled")
    if Entries(_compile, None).folder is None:  # type: ignore[arg-type]
        raise InputError("no folder for the kernels can be written to; name one in NUMBA_CACHE_DIR")
    cancel = Event()
    ask = partial(ask_subprocess, deadline=Deadline(math.inf, cancel))
    with ThreadPoolExecutor(thread_count(args.jobs)) as pool:
        try:
            jobs = [pool.submit(ask, partial(_compile, sample)) for sample in SAMPLES]
            for job in tqdm(as_completed(jobs), "compiling", len(jobs), unit=" parts"):
                job.result()
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)
    print("every kernel is compiled")


def _compile(sample: Callable[[], None]) -> None:
    """In a process of its own, which may change what it likes."""
    tuning.INTERPRETED_SHARE = 0
    warnings.simplefilter("ignore")
    with redirect_stderr(io.StringIO()):
        sample()
