import pytest

from mapperdist.collection import ledger
from mapperdist.compare import routes
from mapperdist.compare.coarse import collapse
from mapperdist.examples import random_graph


@pytest.fixture(scope="session")
def many():
    """Enough graphs for some tens of blocks, with repeats."""
    return {f"g{k}": random_graph(6, 9, loops=1, seed=k % 170) for k in range(200)}


@pytest.fixture
def slow_solver(monkeypatch):
    """With method="sat", a pair now needs a limit of 30 s, though it takes no time.

    Returns a list with the bracket of each attempt.
    """
    attempts, close = [], routes.close

    def close_if_there_is_time(bracket, route):
        attempts.append(bracket)
        if bracket.deadline.remaining > 30:
            close(bracket, route)
        else:
            bracket.found(collapse(bracket.f, bracket.g))

    monkeypatch.setattr(routes, "close", close_if_there_is_time)
    return attempts


@pytest.fixture
def on_block(monkeypatch):
    """on_block(n, act) calls act() once, when the n-th result arrives."""
    record = ledger.Ledger.record

    def arrange(number, act):
        seen = []

        def recording(self, job, bounds):
            record(self, job, bounds)
            seen.append(job)
            if len(seen) == number:
                act()

        monkeypatch.setattr(ledger.Ledger, "record", recording)
        return seen

    return arrange
