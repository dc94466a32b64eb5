"""What the experiments share: the paper's shapes and protocol, and where results go."""

import argparse
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import Image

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
# Four published graphs are those of turned images. These degrees were fitted to those graphs.
TURNS = {"fork-11": 270, "fork-5": 280, "fork-7": 280, "fork-8": 278}


def parser_with_images(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("images", type=folder, help="the folder of MPEG-7 CE-Shape-1 Part B")
    return parser


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def paper_graphs(images: Path, *, turned: bool = True) -> dict[str, md.MapperGraph]:
    """The paper's 60 graphs, built as its authors' script built them, under their names."""
    graphs, mapper = {}, md.Mapper.preset("paper")
    for kind, numbers in PAPER_SHAPES.items():
        for place, number in enumerate(numbers, start=1):
            mask = Image.fromarray(md.read_mask(images / f"{kind}-{number}.gif"))
            angle = TURNS.get(f"{kind}-{number}", 0) if turned else 0
            name = f"{kind.lower().replace('_', '')}{place}"
            graphs[name] = mapper.graph(np.asarray(mask.rotate(angle)))
    return graphs


def halves(classes: Iterable[str]) -> tuple[list[str], list[str]]:
    """The classes on which the preset for shapes was chosen, and the others."""
    ranked = sorted(set(classes), key=str.lower)
    return ranked[: len(ranked) // 2], ranked[len(ranked) // 2 :]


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
