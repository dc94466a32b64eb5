"""The paper's experiment on 60 MPEG-7 shapes, from the images."""

import numpy as np
from common import as_in_the_paper, output, paper_graphs, parser_with_images

import mapperdist as md
from mapperdist import read_matrix


def main() -> None:
    parser = parser_with_images(__doc__)
    parser.add_argument("--published", metavar="CSV", help="the authors' matrix, to compare")
    parser.add_argument("--unturned", action="store_true", help="leave four forks as they are")
    args = parser.parse_args()
    published = read_matrix(args.published) if args.published else None

    graphs = paper_graphs(args.images, turned=not args.unturned)
    matrix, report = output("paper_shapes", "D.csv"), output("paper_shapes", "report.html")
    distances = md.pairwise_distances(graphs, out=matrix)
    found = md.learn.evaluate(distances)
    md.plot.write_report(found, report, graphs=graphs, parameters={"preset": "paper"})

    pairs = np.triu_indices(len(graphs), 1)
    print(f"proved exact                  {distances.exact[pairs].sum():,} of {len(pairs[0]):,}")
    if published:
        order = [published.names.index(name) for name in graphs]
        equal = published.upper[np.ix_(order, order)] == distances.upper
        print(f"equal to the published        {equal[pairs].sum():,}")
    k, accuracy = as_in_the_paper(found)
    print(f"scikit-learn's tie-breaking   {accuracy:.2%} at k = {k}")
    print(f"1-NN, averaged over ties      {found.accuracy:.2%}")
    print(f"nested choice of k            {found.nested:.2%}")
    print(f"MDS stress-1                  {found.stress:.3f}")
    print(f"The matrix is in {matrix} and the report in {report}")


if __name__ == "__main__":
    main()
