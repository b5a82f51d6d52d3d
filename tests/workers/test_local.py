"""A worker, or the server that it is forked from, dies at a chosen moment."""

import sys
from textwrap import dedent

import pytest

from helpers import python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs the fork server")

TASKS = """\
import os, signal, subprocess, time
import psutil
from gavebench.store.cells import ProblemSpec
from gavebench.workers.execution import Task

class Calling(Task):
    cells = ()
    name, problem = "", ProblemSpec(family="example1", size=2, parameters={"mu": 4})

    def __init__(self, work):
        self.work = work

    def run(self, problem):
        return self.work()

def own_pid():
    return [os.getpid()]

def die():
    os._exit(1)

def die_while_answering():
    # While the main process is stopped, most of a long answer has to wait in the pipe.
    main = psutil.Process().parent().ppid()
    subprocess.Popen(f"sleep 0.5; kill -KILL {os.getpid()}; kill -CONT {main}", shell=True)
    os.kill(main, signal.SIGSTOP)
    return [bytes(10**7)]

def die_and_leave_a_child():
    if os.fork() == 0:
        deadline = time.monotonic() + 90
        while not os.path.exists("released") and time.monotonic() < deadline:
            time.sleep(0.05)
    os._exit(1)

class Odd(Exception):
    def __init__(self, first, second):
        super().__init__(first + second)

def raise_what_no_pickle_restores():
    raise Odd("two ", "parts")
"""
START = """\
import threading, time
from contextlib import closing
import psutil
import tasks
from gavebench.usercode.origins import describe_error
from gavebench.usercode.shipping import UserCode
from gavebench.workers.feeding import WorkerDiedError
from gavebench.workers.local import LocalWorkers

with closing(LocalWorkers(1, UserCode())) as workers:
    def call(work):
        return workers.submit(tasks.Calling(work)).future.result(60)

    def error_of(work):
        return workers.submit(tasks.Calling(work)).future.exception(60)

    worker = psutil.Process(*call(tasks.own_pid))
    server = worker.parent()
"""


@pytest.fixture
def passes(tmp_path):
    """Runs the code beside one idle worker, and then sees that work goes on."""

    def run(code):
        (tmp_path / "tasks.py").write_text(TASKS)
        lines = [*dedent(code).splitlines(), "assert call(tasks.own_pid)"]
        done = python(START + "\n".join(f"    {line}" for line in lines), cwd=tmp_path)
        assert done.returncode == 0
        assert done.stderr == ""

    return run


def test_the_server_dies_while_it_is_asked_for_a_worker(passes):
    passes("""
        error_of(tasks.die)
        workers._idle_worker()  # it is cleared away while the server can still say how it ended
        server.suspend()
        threading.Timer(0.5, server.kill).start()
        assert call(tasks.own_pid) != [worker.pid]
    """)


def test_a_worker_dies_halfway_through_its_answer(passes):
    passes("assert isinstance(error_of(tasks.die_while_answering), WorkerDiedError)")


def test_a_dead_worker_s_child_holds_its_pipe_open(passes):
    passes("""
        assert isinstance(error_of(tasks.die_and_leave_a_child), WorkerDiedError)
        open("released", "w").close()
    """)


def test_a_worker_that_died_while_idle_costs_no_try(passes):
    passes("""
        assert call(tasks.own_pid) == [worker.pid]
        worker.kill()
        worker.wait()
        time.sleep(0.5)  # for the server to pass that on
    """)


def test_an_exception_is_no_death(passes):
    passes("""
        assert "Odd: two parts, at `raise Odd(" in describe_error(error_of(tasks.raise_what_no_pickle_restores))
        assert call(tasks.own_pid) == [worker.pid]
    """)
