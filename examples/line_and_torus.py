"""Redraw the paper's figures on the line and the torus: python examples/line_and_torus.py"""

import argparse
import math
import time
import warnings
from pathlib import Path

import numpy as np
import pulp
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import paper, plot
from mapperdist.examples import line, torus

SOLVERS = {"highs": "HiGHS", "cbc": "CBC", "glpk": "GLPK", "gurobi": "Gurobi"}
PROGRAMS = {"compact program": False, "program as published": True}


def pair(height):
    return line(0, height + 2), torus(height)


def loss_against_n():
    f, g = pair(11)
    ns = np.arange(6)
    least = [md.min_loss(f, g, n, "ilp") for n in ns]
    losses = np.array([loss.value for loss in least])
    print(f"height 11: the least loss at n = {ns.tolist()} is {losses.tolist()}")

    figure = Figure((14, 4.5), layout="constrained")
    left, right, curve, matrix = figure.subplots(1, 4, width_ratios=[1, 1.3, 3, 2.5])
    plot.graph(f, left).set_title("line")
    plot.graph(g, right).set_title("torus, loop of height 11")
    curve.axhline(md.distance(f, g).value, color="0.6", linestyle=":", label="distance")
    curve.plot(ns, ns + losses, "s-", label="bound: n + loss")
    curve.plot(ns, losses, "o-", label="least loss")
    curve.set(xlabel="n", ylabel="levels", title="Loss and bound")
    curve.legend()
    plot.block_matrix(least[1].assignment.matrix("phi", "vertices"), matrix)
    matrix.set_title("An optimal map from the line, at n = 1")
    return figure


def time_by_solver(heights, repeats, time_limit):
    """The loss problem at n = 1, from the graphs to the proved minimum."""
    figure = Figure((10, 4.5), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    for solver, label in SOLVERS.items():
        try:
            md.min_loss(*pair(5), 1, "ilp", solver=solver)  # so that starting up is not timed
        except md.InputError as error:
            print(f"left out: {error}")
            continue
        for ax, (title, published) in zip(axes, PROGRAMS.items(), strict=True):
            seconds = []
            for height in heights:
                runs = (time_loss(height, solver, published, time_limit) for _ in range(repeats))
                if math.isnan(first := next(runs)):
                    print(f"{label}, {title}: no answer at height {height}")
                    break
                seconds.append(np.nanmean([first, *runs]))
            stopped = " (no answer beyond)" if len(seconds) < len(heights) else ""
            ax.semilogy(heights[: len(seconds)], seconds, "o-", label=label + stopped)
            ax.set(title=f"Least loss at n = 1: {title}", xlabel="loop height", ylabel="seconds")
            ax.legend()
    return figure


def time_loss(height, solver, published, time_limit):
    """Seconds, or NaN if the solver gave no answer."""
    f, g = pair(height)
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=md.MapperWarning):
        if published:
            result = paper.published_loss(f, g, 1, solver=solver, time_limit=time_limit)
        else:
            result = md.min_loss(f, g, 1, "ilp", time_limit, solver=solver)
    seconds = time.perf_counter() - started
    if any(step.answer is None for step in result.steps):
        return math.nan
    assert result.lower == math.ceil(height / 4) - 1
    return seconds


def decision_against_loss(heights, repeats):
    """Both problems by HiGHS, summed over each n that Algorithm 1 visits."""
    visited = {h: [step.n for step in md.distance(*pair(h), "ilp").steps] for h in heights}
    figure = Figure((10, 4.5), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    for ax, (title, published) in zip(axes, PROGRAMS.items(), strict=True):
        for problem, colour in ("decision", "tab:green"), ("loss", "tab:pink"):
            total, solving = np.transpose(
                [
                    sum(time_program(h, n, problem, published) for n in ns * repeats) / repeats
                    for h, ns in visited.items()
                ]
            )
            ax.semilogy(heights, total, "o-", color=colour, label=f"{problem}, in all")
            ax.semilogy(heights, solving, ".--", color=colour, label=f"{problem}, solver alone")
        ax.set(title=f"Decision against loss: {title}", xlabel="loop height", ylabel="seconds")
        ax.legend()
    return figure


def time_program(height, n, problem, published):
    """Seconds to build and solve one program, and to solve it."""
    started = time.perf_counter()
    program = paper.Program(*pair(height), n, problem, published=published).to_pulp()
    built = time.perf_counter()
    program.solve(pulp.HiGHS(msg=False))
    return time.perf_counter() - np.array([started, built])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/line_and_torus"))
    parser.add_argument("--heights", type=int, nargs="+", default=[5, *range(10, 101, 10)])
    parser.add_argument("--repeats", type=int, default=1, help="runs to average each time over")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for one solver run")
    args = parser.parse_args()

    args.out.mkdir(parents=True, exist_ok=True)
    for name, draw in {
        "loss_against_n": loss_against_n,
        "time_by_solver": lambda: time_by_solver(args.heights, args.repeats, args.time_limit),
        "decision_against_loss": lambda: decision_against_loss(args.heights, args.repeats),
    }.items():
        draw().savefig(args.out / f"{name}.png", dpi=120)
        print(args.out / f"{name}.png", flush=True)


if __name__ == "__main__":
    main()
