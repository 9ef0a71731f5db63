"""The sweep on a real Dask scheduler and workers, started here on loopback."""

import json
import os
import socket
import subprocess
import sys

import pytest
from distributed import Client

from corectron import OGD
from corectron.cli import main
from corectron.experiments.methods import METHODS
from corectron.experiments.running import cluster
from corectron.experiments.running.cache import Cache
from corectron.experiments.running.sweep import KERNEL_METHODS, coefficient_grid, sweep
from corectron.experiments.scenarios import Scenario

pytestmark = pytest.mark.usefixtures("empty_cache")
GRID = coefficient_grid([Scenario(300, 1.0)], KERNEL_METHODS, [0.001, 1], 8)


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The address, the two workers' processes, and the cache folder that they must not need."""
    folder = tmp_path_factory.mktemp("cluster")
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", "address.json"]
    env = os.environ | {"CORECTRON_CACHE": str(folder / "cache")}

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *common]
        return subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--no-nanny", "--nthreads", threads) for threads in "12"]
    try:
        with Client(scheduler_file=folder / "address.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        address = json.loads((folder / "address.json").read_text())["address"]
        yield address, processes[1:], folder / "cache"
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_figure_notebook_runs_there(dask, tmp_path):
    def finished():
        with Client(dask[0]) as client:
            return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = finished()
    flags = f"-p horizon 50 -p seeds 3 -p timed_seeds 1 -p scheduler {dask[0]}".split()
    assert main(["run", "figure_1_linear", *flags, "--out", str(tmp_path / "out.ipynb")]) == 0
    assert finished() - before >= 3 * 7 * 2


def test_a_worker_with_other_code_is_refused(dask, monkeypatch):
    monkeypatch.setattr("corectron.experiments.feedback.SEED_OFFSET", 1)
    with pytest.raises(ValueError, match="other corectron code"):
        sweep(GRID[:1], scheduler=dask[0])


def test_a_patched_package_is_refused(dask, monkeypatch):
    monkeypatch.setattr(OGD, "_step", lambda self, w, g: w)
    with pytest.raises(ValueError, match="part of corectron has been replaced"):
        sweep(GRID[:1], scheduler=dask[0])


def test_an_added_method_runs_there_and_is_not_cached(dask, monkeypatch, empty_cache):
    monkeypatch.setitem(METHODS, "mine", lambda s, c: OGD(s.n, s.p, step=c))
    grid = coefficient_grid([Scenario(50)], ["mine"], [0.1, 1], 2)
    assert sweep(grid, scheduler=dask[0]).regret.equals(sweep(grid, 1).regret)
    assert not empty_cache.exists()


def test_losing_a_worker_midway_loses_no_result(dask, monkeypatch):
    (address, workers, their_cache), put, done = dask, Cache.put, []

    def put_and_sabotage(self, setting, result):
        put(self, setting, result)
        done.append(setting)
        if len(done) == 5:
            workers[1].kill()

    monkeypatch.setattr(Cache, "put", put_and_sabotage)
    there, here = sweep(GRID, scheduler=address), sweep(GRID, jobs=1, use_cache=False)
    assert workers[1].poll() is not None
    assert there.filter(regex="^(?!.*seconds)").equals(here.filter(regex="^(?!.*seconds)"))
    assert len(done) == len(GRID)
    assert not their_cache.exists()


def test_an_unreachable_scheduler(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["sweep", "--out", str(tmp_path / "r.csv"), "--scheduler", address]) == 1
    assert f"cannot reach a Dask scheduler at '{address}'" in capsys.readouterr().err
    assert not (tmp_path / "r.csv").exists()


@pytest.mark.parametrize("address", ["foo://127.0.0.1:1", "127.0.0.1", "127.0.0.1:port"])
def test_a_malformed_address(address):
    with pytest.raises(ValueError, match="cannot reach a Dask scheduler"):
        sweep(GRID[:1], scheduler=address)
