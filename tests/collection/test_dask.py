"""On a real scheduler with worker processes, all on loopback."""

import os
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import mapperdist as md
from mapperdist.collection import dask as cluster_module
from mapperdist.collection import pairwise
from mapperdist.compare import routes
from mapperdist.examples import line, torus
from mapperdist.io.formats.matrix_files import read_matrix
from tests.cube_reference import random_complex

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


def local_cluster(n_workers):
    return distributed.LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module")
def unbroken(many):
    return md.pairwise_distances(many).upper


def test_the_cluster_listens_on_loopback_alone(client):
    processes = map(psutil.Process, [os.getpid(), *client.run(os.getpid).values()])
    sockets = [one for process in processes for one in process.net_connections()]
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}


def test_the_graphs_are_sent_once_and_every_worker_takes_blocks(
    client, many, unbroken, monkeypatch
):
    monkeypatch.setattr(pairwise, "_block_side", lambda _: 10)
    with distributed.get_task_stream(client) as stream:
        assert (md.pairwise_distances(many, client=client).upper == unbroken).all()
    assert sum("mapperdist-graphs" in str(task["key"]) for task in stream.data) == 1
    assert len({task["worker"] for task in stream.data if "solve" in str(task["key"])}) == 2


def test_real_values_and_partial_distances(client):
    items = [md.ReebGraph([0, k / 3, 5, 5 + k / 7], [(0, 1), (2, 3)][:k]) for k in range(1, 5)]
    matrix = md.pairwise_distances(items, partial=True, client=client)
    assert matrix.upper.tolist() == [
        [md.distance(f, g, partial=True).value for g in items] for f in items
    ]


def test_hard_pairs_and_views(client):
    items = [md.Views([line(0, n), torus(n)], poses=[(0, 1), (1, 0)]) for n in (2, 5, 11)]
    matrix = md.pairwise_distances(items, method="sat", client=client)
    assert (matrix.lower == md.pairwise_distances(items).upper).all()


def test_ctrl_c_frees_a_worker_from_a_pair_that_has_no_time_limit(client, on_block):
    def make_the_second_pair_endless():
        def close(bracket, route):
            while bracket.g.n_loops and bracket.deadline.remaining:
                routes.busy = True
                time.sleep(0.01)
            routes.busy = False

        routes.kept, routes.close, routes.busy = routes.close, close, False

    def wait_until_busy_is(expected):
        for _ in range(3000):
            if any(client.run(lambda: routes.busy).values()) == expected:
                return
            time.sleep(0.01)
        pytest.fail(f"busy never became {expected}")

    def interrupt():
        wait_until_busy_is(True)
        raise KeyboardInterrupt

    client.run(make_the_second_pair_endless)
    try:
        on_block(2, interrupt)  # the one block, and then the first pair
        with pytest.raises(KeyboardInterrupt):
            md.pairwise_distances(
                [line(0, 4)], [line(0, 5), torus(4)], method="sat", time_limit=None, client=client
            )
        wait_until_busy_is(False)
    finally:
        client.run(lambda: setattr(routes, "close", routes.kept))


def test_the_command(client, many, unbroken, tmp_path, command):
    md.write_collection(many, tmp_path / "many.json")
    words = "matrix", tmp_path / "many.json", "-o", tmp_path / "D.csv"
    status, out, _ = command(*words, "--scheduler", client.scheduler.address)
    assert (status, out) == (0, "200 by 200, all exact\n")
    assert (read_matrix(tmp_path / "D.csv").upper == unbroken).all()


@pytest.mark.parametrize("victims", [1, 2])
def test_workers_killed_mid_run(client, many, unbroken, on_block, monkeypatch, victims):
    monkeypatch.setattr(pairwise, "_block_side", lambda _: 25)
    monkeypatch.setattr(cluster_module, "_MIN_THREADS", 2)
    client.wait_for_workers(2)
    doomed = [psutil.Process(pid) for pid in client.run(os.getpid).values()][:victims]
    blocks = on_block(10, lambda: [process.kill() for process in doomed])
    assert (md.pairwise_distances(many, client=client).upper == unbroken).all()
    assert len(blocks) > 10 + 4 * cluster_module._MIN_THREADS  # some were sent after the deaths


def test_a_scheduler_lost_mid_run(many, unbroken, on_block, tmp_path, command, monkeypatch):
    monkeypatch.setattr(pairwise, "_block_side", lambda _: 25)
    monkeypatch.setattr(cluster_module, "_MIN_THREADS", 2)
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 2)
    md.write_collection(many, tmp_path / "many.json")
    words = ["matrix", tmp_path / "many.json", "-o", tmp_path / "D.npy"]
    words += ["--checkpoint", tmp_path / "saved"]
    with local_cluster(1) as cluster:
        on_block(3, cluster.close)
        status, _, err = command(*words, "--scheduler", cluster.scheduler_address)
    assert (status, "lost the connection" in err) == (2, True)
    assert command(*words).status == 0
    assert (np.load(tmp_path / "D.npy") == unbroken).all()


def test_a_closed_port(command, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, err = command("matrix", "graphs.json", "--scheduler", address)
    assert (status, f"no Dask scheduler answers at {address}" in err) == (2, True)


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "nonsense://127.0.0.1:1"])
def test_a_malformed_address(command, address):
    status, _, err = command("matrix", "graphs.json", "--scheduler", address)
    assert (status, "the scheduler's address" in err) == (2, True)


def test_an_address_is_no_client():
    with pytest.raises(md.InputError, match=r"must be a running distributed\.Client"):
        md.pairwise_distances([], client="tcp://127.0.0.1:1")


def test_without_dask(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = command("matrix", "graphs.json", "--scheduler", "tcp://127.0.0.1:1")
    assert (status, "pip install distributed" in err) == (2, True)


BARE = """
import asyncio, sys
sys.modules["mapperdist"] = None  # as if it were not installed
from distributed import Scheduler, Worker

async def serve(scheduler=None):
    here = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Worker(scheduler, nthreads=1, **here) if scheduler else Scheduler(**here) as node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve(*sys.argv[1:]))
"""


@pytest.fixture
def bare():
    """Start a scheduler without mapperdist, or such a worker for a scheduler. Gives its address."""
    started = []

    def start(*scheduler):
        words = [sys.executable, "-c", BARE, *scheduler]
        started.append(subprocess.Popen(words, stdout=subprocess.PIPE, text=True))
        return started[-1].stdout.readline().strip()

    yield start
    for process in started:
        process.kill()
        process.communicate()


def test_a_scheduler_without_mapperdist(bare, command, tmp_path):
    md.write_collection({"a": line(0, 4), "b": torus(4)}, tmp_path / "two.json")
    status, _, err = command("matrix", tmp_path / "two.json", "--scheduler", bare())
    assert (status, "the Dask scheduler cannot import mapperdist" in err) == (2, True)


@pytest.mark.filterwarnings("ignore:the cluster has no workers")
def test_a_worker_without_mapperdist_that_joins_late_or_is_there(bare):
    with local_cluster(0) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        threading.Thread(target=bare, args=[cluster.scheduler_address]).start()
        for _ in range(2):
            with pytest.raises(md.InputError, match=r"worker at tcp.* cannot import mapperdist"):
                md.pairwise_distances([line(0, 4), torus(4)], client=client)


def test_a_worker_with_another_version(client, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "99")  # the scheduler is in this process
    client.wait_for_workers(1)
    with pytest.raises(md.InputError, match=f"runs mapperdist {md.__version__}; install .* 99"):
        md.pairwise_distances([line(0, 4), torus(4)], client=client)


@pytest.mark.parametrize("partial", [False, True])
def test_complexes(client, partial):
    some = [random_complex(k, cubes=20, width=5, pieces=2) for k in range(8)]
    expected = [[md.distance(f, g, partial=partial).value for g in some] for f in some]
    assert md.pairwise_distances(some, partial=partial, client=client).upper.tolist() == expected
