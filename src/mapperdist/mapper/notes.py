"""What a user should know about the graphs just built, said once for a whole collection."""

from mapperdist.errors import warn
from mapperdist.graph import counted


class Notes:
    """Gives the first note of each kind in full, and counts the other items that have one."""

    def __init__(self) -> None:
        self.item: tuple[int, str | None] = (0, None)  # the number and name of the one in hand
        self._kinds: dict[str, tuple[str, set[int]]] = {}

    def add(self, kind: str, text: str) -> None:
        number, name = self.item
        text = text if name is None else f"{name}: {text}"
        self._kinds.setdefault(kind, (text, set()))[1].add(number)

    def issue(self) -> None:
        for text, items in self._kinds.values():
            others = len(items) - 1
            warn(f"{text} (likewise for {counted(others, 'other item')})" if others else text)
