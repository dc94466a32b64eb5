"""The class of each item: from its name, or from a table."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"(?<=[^-_.\s\d])[-_.\s]*\d+$|(?<=\d)[-_.\s]+\d+$|\s*\(\d+\)$")


def labels_in(names: Sequence[str]) -> list[str]:
    """Each item's subfolder, or else its name less the trailing number: apple-12 is an apple.

    A subfolder that holds every item tells none apart, and is passed over.
    """
    parts = [name.rpartition("/") for name in names]
    several = len({folder for folder, _, _ in parts}) > 1
    return [folder if folder and several else _NUMBER.sub("", stem) for folder, _, stem in parts]
