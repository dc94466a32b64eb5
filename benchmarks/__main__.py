"""Run every benchmark, each in a process of its own. Leave the machine otherwise idle."""

import subprocess
import sys

for name in (
    "pairs",
    "starting",
    "matrices",
    "real",
    "ordinary",
    "proofs",
    "matching",
    "partial",
    "complexes",
    "scaling",
    "hard",
    "sat_solvers",
    "building",
    "defaults",
    "significance",
    "fields",
    "many",
):
    print(f"\n# {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *sys.argv[1:]], check=True)
