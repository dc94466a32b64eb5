"""What the experiments share: the paper's shapes and protocol, and where results go."""

import argparse
from pathlib import Path

import mapperdist as md

# The images that the paper's authors chose, in the order of their published matrix.
PAPER_SHAPES = {
    "apple": (1, 2, 3, 14, 5, 6, 7, 8, 10, 20),
    "cup": (11, 12, 18, 16, 9, 7, 4, 1, 19, 20),
    "fork": (20, 2, 3, 11, 5, 6, 7, 8, 17, 15),
    "Heart": (1, 2, 12, 15, 5, 6, 7, 8, 9, 10),
    "horseshoe": (1, 2, 16, 20, 13, 6, 7, 8, 9, 10),
    "sea_snake": (1, 2, 15, 4, 14, 6, 7, 8, 20, 10),
}


def parser_with_images(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("images", type=folder, help="the folder of MPEG-7 CE-Shape-1 Part B")
    return parser


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def paper_graphs(images: Path) -> dict[str, md.MapperGraph]:
    """The paper's 60 graphs, built as its authors' script built them, under their names."""
    files = {
        f"{kind.lower().replace('_', '')}{place}": images / f"{kind}-{number}.gif"
        for kind, numbers in PAPER_SHAPES.items()
        for place, number in enumerate(numbers, start=1)
    }
    graphs = md.read_collection(files.values(), mapper=md.Mapper.preset("paper"))
    return {name: graphs[file.stem] for name, file in files.items()}


def as_in_the_paper(found: md.learn.Evaluation) -> tuple[int, float]:
    """The k that 5-fold validation chooses and its leave-one-out accuracy, by scikit-learn, which
    breaks a tie by the order of the items."""
    from sklearn.model_selection import GridSearchCV, LeaveOneOut, cross_val_score
    from sklearn.neighbors import KNeighborsClassifier

    search = GridSearchCV(KNeighborsClassifier(metric="precomputed"), {"n_neighbors": found.ks})
    best = search.fit(found.distances, found.labels).best_estimator_
    scores = cross_val_score(best, found.distances, found.labels, cv=LeaveOneOut())
    return best.n_neighbors, scores.mean()


def output(experiment: str, name: str) -> Path:
    path = Path("out", experiment, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
