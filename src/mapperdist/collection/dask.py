"""Jobs on a Dask cluster. Nothing else in the package knows Dask."""

import pkgutil
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any, Protocol
from weakref import WeakValueDictionary

from mapperdist import __version__
from mapperdist.collection.worker import Bounds, Job, Worker
from mapperdist.support.deadline import Deadline
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note
from mapperdist.support.quiet import ignoring

_CONNECT_SECONDS = 4
_STOP_SECONDS = 0.5
_MIN_THREADS = 32  # keep enough jobs queued for workers that join later
_LOST = "lost the connection to the Dask scheduler"

_running: WeakValueDictionary[str, Worker] = WeakValueDictionary()  # in a worker's process


class Client(Protocol):
    """A `distributed.Client`, as a type that needs no import of Dask."""

    def scheduler_info(self) -> object: ...


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at an address, or None without one."""
    if address is None:
        yield None
        return
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty; it looks like tcp://HOST:8786")
    distributed = _distributed()
    try:
        # A client that fails on its address is left half open, and can hang when it is collected.
        distributed.comm.get_address_host(address)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answers at {address}; start one with `dask scheduler`"
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot use the scheduler's address {address!r}: {error}") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=_STOP_SECONDS)


@contextmanager
def on_cluster(
    worker: Worker, client: Any
) -> Iterator[tuple[Callable[[Job], Future[Bounds]], int]]:
    """Yield a way to submit a job, and how many to run at once."""
    distributed = _distributed()
    if not isinstance(client, distributed.Client) or client.status != "running":
        raise InputError(f"client must be a running distributed.Client; got {client!r:.60}")
    try:
        _check_installs(client)
    except (OSError, CancelledError) as error:
        raise ConnectionError(_LOST) from error
    threads = max(sum(client.nthreads().values()), _MIN_THREADS)

    # Scattered data dies with its workers. The scheduler keeps a task, and can send it out again.
    run = uuid.uuid4().hex
    with ignoring(UserWarning):  # "Sending large graph"
        shared = client.submit(_kept, worker, key=f"mapperdist-graphs-{run}")
    executor = client.get_executor(pure=False)
    try:
        yield lambda job: executor.submit(_solve, shared, run, *job), threads
    except BaseException as error:
        with suppress(Exception):  # a hard pair would otherwise run on to its time limit
            Deadline(_STOP_SECONDS).run(lambda: client.run(_stop, run, on_error="ignore"))
        if isinstance(error, distributed.KilledWorker):
            raise ConnectionError(
                "one block of pairs ended every worker that took it; they may lack memory, "
                "or mapperdist if they joined late"
            ) from error
        if isinstance(error, CancelledError) or (
            isinstance(error, Exception) and client.status != "running"
        ):
            raise ConnectionError(_LOST) from error
        raise
    finally:
        shared.release()


def _check_installs(client: Any) -> None:
    """A worker that cannot unpickle its task just leaves, and Dask waits for another. So the first
    question to each process needs only the standard library."""
    question = pkgutil.resolve_name, f"{__name__}:__version__"
    try:
        _check_answer("the Dask scheduler", client.run_on_scheduler(*question))
    except ImportError as error:
        _check_answer("the Dask scheduler", error)
    if not client.nthreads():
        note(
            "no workers",
            "the cluster has no workers yet; waiting for one, which `dask worker` starts",
        )
        client.submit(*question, pure=False).exception()  # an adaptive cluster grows for a task
    for address, answer in client.run(*question, on_error="return").items():
        _check_answer(f"the Dask worker at {address}", answer)


def _check_answer(who: str, answer: object) -> None:
    """Any other error is that of a worker which has just left."""
    cure = f"install mapperdist {__version__} on the scheduler and on every worker"
    if isinstance(answer, ImportError):
        raise InputError(f"{who} cannot import mapperdist ({answer}); {cure}") from None
    if isinstance(answer, str) and answer != __version__:
        raise InputError(f"{who} runs mapperdist {answer}; {cure}")


def _kept(worker: Worker) -> Worker:
    return worker


def _solve(worker: Worker, run: str, *job: Any) -> Bounds:
    _running[run] = worker
    return worker.solve(Job(*job))


def _stop(run: str) -> None:
    if worker := _running.get(run):
        worker.stop()


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs Dask: pip install distributed") from None
    return distributed
