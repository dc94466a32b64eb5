"""Classify 54 noisy point clouds of six letters, from the points to a report."""

import argparse

import numpy as np
from common import as_in_the_paper, output

import mapperdist as md

MAPPERS = {
    "letters": md.Mapper.preset("letters"),
    "default": md.Mapper(components="largest"),
}


def classify(seed: int, mapper: md.Mapper) -> tuple[dict[str, md.MapperGraph], md.learn.Evaluation]:
    clouds = md.learn.letters(seed)
    graphs = dict(zip(clouds, mapper.graphs(clouds.values(), clouds), strict=True))
    return graphs, md.learn.evaluate(md.pairwise_distances(graphs))


def demonstrate() -> None:
    print("Building the mapper graphs of 54 clouds, and comparing every pair.", flush=True)
    graphs, found = classify(0, MAPPERS["letters"])
    report = output("letters", "report.html")
    md.plot.write_report(found, report, graphs=graphs, parameters={"seed": 0, "preset": "letters"})
    print(f"Leave-one-out 1-NN accuracy, averaged over ties: {found.accuracy:.2%}")
    print(f"The report is in {report.resolve()}")


def tabulate(seeds: int) -> None:
    print(f"Mean and range over seeds 0 to {seeds - 1}. The paper reports 98.15%.")
    for name, mapper in MAPPERS.items():
        runs = [classify(seed, mapper)[1] for seed in range(seeds)]
        print(f"\n{name} settings")
        for measure, scores in {
            "1-NN, averaged over ties": [found.accuracy for found in runs],
            "nested choice of k": [found.nested for found in runs],
            "as in the paper": [as_in_the_paper(found)[1] for found in runs],
        }.items():
            print(f"  {measure:<26}{np.mean(scores):7.2%}  {min(scores):7.2%} to {max(scores):.2%}")
        confusion, letters = sum(found.confusion for found in runs), runs[0].classes
        np.fill_diagonal(confusion, 0)
        true, taken = np.unravel_index(confusion.argmax(), confusion.shape)
        if confusion.any():
            share = confusion[true, taken] / confusion.sum()
            print(
                f"  {share:.0%} of the mistakes of 1-NN take {letters[true]} for {letters[taken]}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, metavar="N", help="tabulate seeds 0 to N - 1 instead")
    seeds = parser.parse_args().seeds
    if seeds is None:
        demonstrate()
    elif seeds > 0:
        tabulate(seeds)
    else:
        parser.error("--seeds must be at least 1")


if __name__ == "__main__":
    main()
