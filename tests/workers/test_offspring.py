"""No process that a user's code starts outlives the study, and no other process is touched."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from gavebench.usercode.plugins import Plugin, load_plugins
from helpers import GAVEBENCH, python, results, wait_for

pytestmark = [pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and a shell"), pytest.mark.processes]

STARTING = """\
import os, subprocess, time
from pathlib import Path
HERE = Path(__file__).parent

def start(name):
    "A fork, and an orphan with its own session and no environment."
    fork = os.fork()
    if fork == 0:
        time.sleep(60)
        os._exit(0)
    orphan = subprocess.check_output("/bin/sleep 60 >/dev/null & echo $!", shell=True, env={}, start_new_session=True)
    with open(HERE / f"{name}.pids", "a") as file:
        print(fork, int(orphan), file=file)
"""
METHODS = """
import gavebench, psutil
start("import")

def method(name, act):
    @gavebench.register_method(name)
    class Method:
        def prepare(self, problem, factorize):
            act()
            solve = factorize(problem.A)
            return lambda x, residual: x - solve(residual)

def look():
    for path in HERE.glob("solve.pids"):
        for pid in map(int, path.read_text().split()):
            assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie"

method("hangs", lambda: start("solve") or time.sleep(60))
method("crashes", lambda: start("solve") or os._exit(1))
method("leaves", lambda: start("left"))
method("looks", look)
"""
STUDY = "tables: {problem: tridiagonal-ave}\nsizes: 4\n"


def started(name="*"):
    return [int(pid) for path in Path().glob(f"{name}.pids") for pid in path.read_text().split()]


def living():
    found = []
    for pid in started():
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                found.append(pid)
    return found


@pytest.fixture(autouse=True)
def plugin(cli):
    Path("mine.py").write_text(STARTING + METHODS)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_command_that_gets_a_signal(name):
    Path("study.yaml").write_text(STUDY + "methods: hangs")
    run = subprocess.Popen([*GAVEBENCH, "run", "study.yaml", "--plugin", "mine.py"], start_new_session=True)
    try:
        wait_for(lambda: started("solve"))
        assert len(living()) == 6
        os.killpg(run.pid, getattr(signal, name))
        run.wait(30)
        wait_for(lambda: not living(), 10)
    finally:
        run.kill()


@pytest.mark.parametrize(("method", "status"), [("hangs", "time limit"), ("crashes", "error")])
def test_a_broken_solve_leaves_nothing_to_later_solves_and_a_study_leaves_nothing(run, method, status):
    methods = f"methods: [{method}, looks, leaves]\nstopping: {{time_limit: 0.3}}"
    output = run(STUDY + methods, "--plugin", "mine.py", "--repeats", 2)[1]
    assert [row["status"] for row in results("out")] == [status, "converged", "converged"], output
    assert started("left")
    assert not living()


def test_the_callers_own_processes_are_spared(tmp_path):
    own = [subprocess.Popen(["sleep", "60"])]
    is_done = threading.Event()

    def start_during_the_import():
        wait_for(lambda: started("import"))
        own.append(subprocess.Popen(["sleep", "60"]))
        Path("go").touch()
        is_done.wait(30)

    threading.Thread(target=start_during_the_import).start()
    Path("mine.py").write_text(STARTING + "start('import')\nwhile not Path('go').exists(): time.sleep(0.01)")
    try:
        load_plugins([Plugin.read(Path("mine.py"))])
        own.append(subprocess.Popen(["sleep", "60"]))
        assert len(living()) == 2
        load_plugins([])
        assert not living()
        assert [process.poll() for process in own] == [None] * 3
    finally:
        is_done.set()
        for process in own:
            process.kill()
            process.wait()


def test_a_plugins_pool_ends_quietly_and_a_killed_caller_leaves_nothing(tmp_path):
    Path("pool.py").write_text("import multiprocessing\nPOOL = multiprocessing.Pool(2)")
    code = """
import multiprocessing, os, pathlib, time
from gavebench.usercode.plugins import Plugin, load_plugins
load_plugins([Plugin.read(pathlib.Path("pool.py"))])
from pool import POOL
load_plugins([])
time.sleep(0.2)
print(multiprocessing.active_children(), flush=True)
load_plugins([Plugin.read(pathlib.Path("mine.py"))])
os.kill(os.getpid(), 9)
"""
    done = python(code, tmp_path)
    assert (done.stdout, done.stderr) == ("[]\n", "")
    assert started()
    wait_for(lambda: not living(), 10)
