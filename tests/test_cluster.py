import json
import logging
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from gavebench import gallery
from helpers import GAVEBENCH, SLOW_PLUGIN, STUDY, numbers, records, wait_for, wait_for_records

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two worker processes on loopback, in a folder that holds none of the study's files."""
    folder = tmp_path_factory.mktemp("cluster")
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "s.json",
    ]

    def start(*arguments):
        return psutil.Popen([sys.executable, "-m", "dask", *arguments, *common], cwd=folder, stderr=subprocess.DEVNULL)

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        wait_for(lambda: (folder / "s.json").exists() and (folder / "s.json").read_text().endswith("}"))
        address = json.loads((folder / "s.json").read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


def test_a_cluster_finds_the_local_omegas_though_a_worker_is_killed(cli, cluster):
    address, (scheduler, first, _) = cluster
    lcp = gallery.example1(7, 2)
    np.savez("lcp.npz", M=lcp.M.toarray(), q=lcp.q)
    Path("slow.py").write_text(SLOW_PLUGIN)
    config = STUDY.replace("[MN, SSMN]", "[slow, SSMN]").replace(
        "tables:", "tables:\n  - files: {M: lcp.npz, q: lcp.npz}"
    )
    Path("study.yaml").write_text(config)
    arguments = ["run", "study.yaml", "--plugin", "slow.py", "--search", "exhaustive"]
    assert cli(*arguments, "--out", "local")[0] == 0

    def start(folder):
        command = [*GAVEBENCH, *arguments, "--scheduler", address, "--out", folder]
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    run = start("remote")
    wait_for_records("remote", "point", 80)  # amid the problem from files
    first.kill()
    output = run.communicate(timeout=120)[0]
    assert run.returncode == 0, output
    assert numbers("remote") == numbers("local")
    assert len(records("remote", "point")) == 180

    run = start("lost")
    wait_for_records("lost", "point", 4)
    scheduler.kill()
    output = run.communicate(timeout=120)[0]
    assert (run.returncode, "Traceback" in output) == (2, False), output
    assert cli(*arguments, "--out", "lost")[0] == 0
    assert numbers("lost") == numbers("local")


def test_a_bad_address(cli, study):
    status, output = cli("run", study, "--scheduler", "nonsense://127.0.0.1:1")
    assert (status, "--scheduler" in output) == (2, True)
    # Whether Dask logs a traceback for a lost scheduler depends on a race, so the test above may miss it.
    names = [name for name in list(logging.root.manager.loggerDict) if name.startswith("distributed")]
    assert [name for name in names if logging.getLogger(name).isEnabledFor(logging.ERROR)] == []
