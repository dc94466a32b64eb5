"""Classify all 1,400 MPEG-7 shapes: with one lens, and with the preset for shapes."""

import numpy as np
from common import halves, output, parser_with_images

import mapperdist as md

MAPPERS = {
    "height": md.Mapper(lens="height"),
    "radial": md.Mapper(lens="radial"),
    "shapes": md.Mapper.preset("shapes"),
}


def main() -> None:
    parser = parser_with_images(__doc__)
    parser.add_argument("--only", choices=MAPPERS, nargs="+", default=list(MAPPERS))
    args = parser.parse_args()
    print(
        f"{'settings':<10}{'items':<34}{'1-NN':>8}{'bullseye':>10}{'inexact':>9}{'among all':>11}"
    )
    for name in args.only:
        graphs = md.read_collection(args.images, mapper=MAPPERS[name])
        whole = md.learn.evaluate(
            md.pairwise_distances(graphs, out=output("shapes", f"{name}.npy"))
        )
        report = output("shapes", f"{name}.html")
        md.plot.write_report(whole, report, graphs=graphs, parameters={"settings": name})

        (first, last), labels = halves(whole.classes), np.array(whole.labels)
        for chosen in first + last, first, last:
            kept = np.flatnonzero(np.isin(labels, chosen))
            part = np.ix_(kept, kept)
            found = md.learn.evaluate(whole.distances[part], labels[kept])
            # The same items, with those of every class as their possible neighbours.
            among_all = whole.confusion.diagonal()[np.isin(whole.classes, chosen)].sum() / len(kept)
            items = f"{len(chosen)} classes, {chosen[0]} to {chosen[-1]}"
            print(
                f"{name:<10}{items:<34}{found.accuracy:8.2%}{found.bullseye:10.2%}"
                f"{np.count_nonzero(~whole.exact[part]) // 2:9,}{among_all:11.2%}",
                flush=True,
            )
    print(f"The matrices and reports are in {report.parent}")


if __name__ == "__main__":
    main()
