"""Against `dask scheduler` and `dask worker` processes of the tests' own, on loopback."""

import asyncio
import itertools
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import pytest
import trustme
from distributed import Client
from distributed.core import Server

import skerry
from skerry.searching.stopping import Stopping
from tests.campaigns import cli

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Processes:
    def __init__(self, folder):
        self.folder, self.started = folder, []
        self.file = folder / "scheduler.json"

    def _dask(self, *arguments, **environment):
        elsewhere = self.folder / "elsewhere"  # No data files here.
        elsewhere.mkdir(exist_ok=True)
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.started.append(
            subprocess.Popen(command, cwd=elsewhere, env=os.environ | environment, **quiet)
        )
        return self.started[-1]

    def before_all(self, files):
        """A PYTHONPATH on which these files come first."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        return os.pathsep.join([str(folder), os.environ["PYTHONPATH"]])

    def without(self, *packages):
        missing = "raise ModuleNotFoundError(name=__name__)"
        return self.before_all({f"{name}.py": missing for name in packages})

    def scheduler(self, *options):
        arguments = "scheduler", "--port", 0, "--scheduler-file", self.file, *options
        process = self._dask(*arguments, PYTHONPATH=self.without("skerry", "cluster", "numba"))
        for _ in range(1200):
            if self.file.exists() and self.file.read_text().endswith("}"):
                self.address = json.loads(self.file.read_text())["address"]
                return process
            time.sleep(0.05)
        pytest.fail("the scheduler did not start")

    def worker(self, *options, **environment):
        return self._dask(
            "worker", self.address, "--nthreads", 1, "--no-nanny", *options, **environment
        )


@pytest.fixture
def dask(small):
    processes = Processes(small.parent)
    yield processes
    for process in processes.started:
        process.kill()
        process.wait()


@pytest.fixture
def after_generations(monkeypatch):
    """Do things in the middle of a search: `{generation: action}`."""

    def arrange(actions):
        count = itertools.count(1)
        monkeypatch.setattr(
            Stopping, "after", lambda *_: actions.get(next(count), lambda: None)() and None
        )

    return arrange


def test_workers_come_late_and_die_and_the_front_is_the_same(small, dask, after_generations):
    unbroken = skerry.run(small, threads=1)
    dask.scheduler()
    nobody = cli("run", small, "--scheduler", dask.address, "--wait", 0.5, "--out", "out")
    assert nobody.exit_code == 1 and "has had no workers for 0.5 s" in nobody.stderr
    assert "dashboard is at http://127.0.0.1:" in nobody.stderr

    first = dask.worker()  # Not up yet when the run begins. The next is not up when this one dies.
    after_generations({2: dask.worker, 3: first.kill})
    result = skerry.run(small, scheduler_file=dask.file, out="out", resume=True, wait=120)
    assert result.evaluations.equals(unbroken.evaluations) and first.poll() is not None

    with Client(dask.address, set_as_default=False) as client:
        study = skerry.run(small, client=client, overrides={"sweep.seed": [1, 2]})
        assert study.case(1).front.equals(unbroken.front) and client.status == "running"


def test_a_lost_scheduler_is_a_clear_error_and_the_run_resumes(small, dask, after_generations):
    unbroken, scheduler = skerry.run(small, threads=1), dask.scheduler()
    dask.worker()
    after_generations({3: scheduler.kill})
    lost = cli("run", small, "--scheduler", dask.address, "--out", "out", "--wait", 120)
    assert lost.exit_code == 1 and "was lost" in lost.stderr and "--resume" in lost.stderr
    resumed = cli("run", small, "--out", "out", "--resume")
    assert "Resuming with 300 evaluations" in resumed.stderr
    assert skerry.show("out").evaluations.equals(unbroken.evaluations)


def test_an_unfit_worker_is_named_with_its_remedy(small, dask):
    other_numba = {"numba-0.1.dist-info/METADATA": "Name: numba\nVersion: 0.1\n"}
    older_dask = """
import os, distributed
def dask_setup(worker):
    distributed.__version__ = "2024.1.0"
    worker.stream_handlers["compute-task"] = lambda **_: os._exit(1)
"""
    pip = f"{sys.executable} -m pip install"
    dask.scheduler()
    for path, options, cause, remedy in (
        (dask.without("skerry", "cluster"), [], "lacks skerry", f"{pip} FOLDER"),
        (
            dask.before_all(other_numba),
            [],
            "has numba 0.1 where",
            f"{pip} numba=={version('numba')}",
        ),
        (
            dask.before_all({"older.py": older_dask}),
            ["--preload", "older"],
            "has Dask 2024.1.0",
            f'{pip} "dask[distributed]=={version("distributed")}"',
        ),
    ):
        worker = dask.worker(*options, PYTHONPATH=path)
        with pytest.raises(skerry.SkerryError) as refusal:
            skerry.run(small, scheduler=dask.address, wait=120)
        assert f"worker on {socket.gethostname()} {cause}" in str(refusal.value)
        assert remedy in str(refusal.value)
        worker.kill()
        worker.wait()


def test_a_scheduler_of_an_older_dask_is_named_with_its_remedy(small):
    def identity():
        raise TypeError("identity() got an unexpected keyword argument 'n_workers'")

    async def refusal():
        versions = {"packages": {"distributed": "2024.1.0"}}
        async with Server({"identity": identity, "versions": lambda: versions}) as older:
            await older.listen("tcp://127.0.0.1:0")
            return older.address, await asyncio.to_thread(
                cli, "run", small, "--scheduler", older.address
            )

    address, done = asyncio.run(refusal())
    assert done.exit_code == 1 and f"scheduler at {address} has Dask 2024.1.0" in done.stderr
    assert f"dask[distributed]=={version('distributed')}" in done.stderr


def test_tls_admits_our_certificate_and_refuses_a_strangers(small, dask):
    ours, theirs, folder = trustme.CA(), trustme.CA(), small.parent
    ours.cert_pem.write_to_path(folder / "ca.pem")
    for name, authority in ("ours", ours), ("theirs", theirs):
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
            folder / f"{name}.pem"
        )
    tls = ["--tls-ca-file", folder / "ca.pem", "--tls-cert"]
    dask.scheduler("--protocol", "tls", *tls, folder / "ours.pem")
    dask.worker("--protocol", "tls", *tls, folder / "ours.pem")
    run = ["run", small, "--scheduler", dask.address, "--wait", 120, *tls]
    stranger = cli(*run, folder / "theirs.pem")
    assert stranger.exit_code == 1 and "Check the TLS files" in stranger.stderr
    assert cli(*run, folder / "ours.pem", "--out", "out").exit_code == 0
    assert skerry.show("out").front.equals(skerry.run(small).front)
