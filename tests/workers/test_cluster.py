import json
import logging
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import psutil
import pytest

import gavebench
from gavebench import gallery
from helpers import NO_DRAWING, SLOW_PLUGIN, STUDY, numbers, records, results, wait_for, wait_for_records

distributed = pytest.importorskip("distributed")


class Cluster:
    """A scheduler and worker processes on loopback, in a folder that holds none of the study's files."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self._start("scheduler", "--port", "0")

    def wait_for_scheduler(self):
        path = self.folder / "s.json"
        wait_for(lambda: path.exists() and path.read_text().endswith("}"))
        self.address = json.loads(path.read_text())["address"]

    def _start(self, *arguments, code="pass"):
        common = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file s.json".split()  # noqa: SIM905
        command = [sys.executable, "-c", f"{code}\nfrom dask.__main__ import main; main()", *arguments, *common]
        self.processes.append(psutil.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def worker(self, *arguments, code="pass"):
        return self._start("worker", "--nthreads", "1", "--no-nanny", *arguments, code=code)

    def wait_for_workers(self, count):
        with distributed.Client(self.address) as client:
            client.wait_for_workers(count, timeout=60)

    def run(self, *arguments, code="pass"):
        start = f"{code}\nfrom gavebench.cli import main; raise SystemExit(main())"
        command = [sys.executable, "-c", NO_DRAWING + start, *map(str, arguments), "--scheduler", self.address]
        self.processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True))
        watchdog = threading.Timer(90, subprocess.Popen.kill, [self.processes[-1]])  # a test may be reading its output
        watchdog.daemon = True
        watchdog.start()
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path_factory, cli):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    Path("slow.py").write_text(SLOW_PLUGIN)
    try:
        started.wait_for_scheduler()
        yield started
    finally:
        for process in started.processes:
            if process.poll() is None:
                process.kill()
            process.wait()


def ended(run, status):
    output = run.communicate(timeout=120)[0]
    assert run.returncode == status, output
    assert "Traceback" not in output, output
    return output


def test_a_run_outlives_its_only_worker_and_a_lost_scheduler(cli, cluster):
    lcp = gallery.example1(7, 2)
    np.savez("lcp.npz", M=lcp.M.toarray(), q=lcp.q)
    config = STUDY.replace("[MN, SSMN]", "[slow, SSMN]").replace(
        "tables:", "tables:\n  - files: {M: lcp.npz, q: lcp.npz}"
    )
    Path("study.yaml").write_text(config)
    arguments = ["run", "study.yaml", "--plugin", "slow.py", "--search", "exhaustive"]
    assert cli(*arguments, "--out", "local")[0] == 0

    run = cluster.run(*arguments, "--out", "remote")
    next(line for line in run.stdout if "the largest task needs about" in line)
    assert "Waiting up to 10 minutes for a worker" in run.stdout.readline()
    first = cluster.worker()
    wait_for_records("remote", "point", 80)  # amid the problem from files
    first.kill()
    next(line for line in run.stdout if "Waiting up to" in line)
    cluster.worker()
    ended(run, 0)
    assert numbers("remote") == numbers("local")
    assert len(records("remote", "point")) == 180

    run = cluster.run(*arguments, "--out", "lost")
    wait_for_records("lost", "point", 4)
    cluster.scheduler.kill()
    ended(run, 2)
    assert cli(*arguments, "--out", "lost")[0] == 0
    assert numbers("lost") == numbers("local")


def test_workers_with_other_code_get_no_tasks(cluster, study):
    other_scipy = cluster.worker(code="import scipy; scipy.__version__ = '1.99.0'")
    cluster.wait_for_workers(1)
    assert "another version of scipy (1.99.0" in ended(cluster.run("run", study), 2)

    good = cluster.worker()
    cluster.wait_for_workers(2)
    study.write_text(STUDY.replace("[MN, SSMN]", "[slow]"))
    run = cluster.run("run", study, "--plugin", "slow.py", "--search", "exhaustive")
    wait_for_records("results/study", "point", 1)
    good.suspend()
    late = cluster.worker(code="import gavebench.workers.machine as m; m.code_digest = lambda: 'other'")
    next(line for line in run.stdout if "gets no tasks: it has another version of gavebench" in line)
    good.resume()
    ended(run, 0)
    with distributed.Client(cluster.address) as client:
        done = dict(client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executed_count)).values())
    assert done[other_scipy.pid] == 0
    assert done[late.pid] == 0
    assert done[good.pid] > 0


def test_a_crashing_omega_costs_at_most_four_workers(cluster, study):
    Path("crash.py").write_text(
        SLOW_PLUGIN.replace("time.sleep(0.04)", "self.omega == 4 and __import__('os')._exit(1)")
    )
    study.write_text(STUDY.replace("[MN, SSMN]", "[slow, SSMN]").replace("[6, 9]", "6"))
    workers = [cluster.worker() for _ in range(5)]
    cluster.wait_for_workers(5)
    assert "the worker died" in ended(cluster.run("run", study, "--plugin", "crash.py"), 1)
    assert 1 <= sum(worker.poll() is not None for worker in workers) <= 4
    assert [row["status"] for row in results("results/study")] == ["error", "converged"]


def test_paused_workers_end_the_run(cluster):
    cluster.worker("--memory-limit", "220MB")  # enough to start, but not to hold a problem
    cluster.wait_for_workers(1)
    impatient = "import gavebench.workers.cluster as c; c._PAUSED_SECONDS = 2"
    output = ended(cluster.run("run", "--sizes", 200, "--tables", 6, code=impatient), 2)
    assert "every worker is paused near its memory limit of 220 MB; the largest task needs about" in output


def test_a_bad_address(cli, study):
    status, output = cli("run", study, "--scheduler", "nonsense://127.0.0.1:1")
    assert status == 2
    assert "--scheduler" in output
    # Whether Dask logs a traceback for a lost scheduler depends on a race, so the test above may miss it.
    names = [name for name in list(logging.root.manager.loggerDict) if name.startswith("distributed")]
    assert [name for name in names if logging.getLogger(name).isEnabledFor(logging.ERROR)] == []


def test_a_scripts_class_and_a_module_beside_a_plugin_reach_the_cluster(cluster):
    worker = cluster.worker()
    child = "subprocess.Popen([sys.executable, '-S', '-c', 'import time; time.sleep(60)'])"
    Path("delay.py").write_text(f"import subprocess, sys\nSECONDS = 0\nCHILD = {child}\n")
    Path("slow.py").write_text(SLOW_PLUGIN.replace("0.04", "__import__('delay').SECONDS") + "import delay\n")
    gavebench.register_method("local")(as_in_a_script())
    study = {"tables": {"example": 1, "mu": 4}, "sizes": 4, "omega": [4, 5], "methods": ["slow", "local"]}
    run = gavebench.run_study(study, plugin="slow.py", scheduler=cluster.address, repeats=1)
    assert set(run.points["status"]) == {"converged"}
    assert {child.status() for child in worker.children()} <= {psutil.STATUS_ZOMBIE}
    sockets = [each for process in cluster.processes for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def as_in_a_script():
    names = {"__name__": "__main__"}
    exec(SLOW_PLUGIN.replace('@gavebench.register_method("slow")', ""), names)
    return names["Slow"]
