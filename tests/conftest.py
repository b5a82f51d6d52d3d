import gc
import signal
from concurrent.futures import Future
from contextlib import nullcontext
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from gavebench.cli import main
from gavebench.linalg.compiling import always_compile
from gavebench.system import resources
from gavebench.usercode import plugins
from gavebench.usercode.plugins import REGISTRIES, load_plugins
from gavebench.workers import machine, process
from gavebench.workers.execution import execute
from gavebench.workers.feeding import Job
from gavebench.workers.starting import _start
from helpers import SHARED, STUDY

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
always_compile()  # so that no test depends on what is in the cache
threadpool_limits(1)  # the tests run side by side
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts a background job with Ctrl-C ignored
STEADY_FACTS = {
    "gavebench.workers.machine._commit": cache(machine._commit),
    "gavebench.workers.machine._version": cache(machine._version),
    "gavebench.system.resources.total_memory": cache(resources.total_memory),
}


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if a test is skipped")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "workers" or item.get_closest_marker("processes"):
            item.add_marker(pytest.mark.slow)
    # The longest tests go first, so that no core waits for one of them at the end.
    items.sort(key=lambda item: item.path.parent.name != "workers")


def pytest_collection_finish():
    gc.freeze()  # a timed solve begins with a collection, which need not search the libraries and the tests


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nA test was skipped, though everything that the tests need should be here.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


class InlineWorkers:
    """Starting real ones takes longer than most studies here. The tests marked `processes` have them."""

    def __init__(self, count, code, threads=1):
        self.code, self.threads = code, threads

    def slots(self):
        return 1

    def submit(self, task):
        job = Job(task.name)
        job.future = Future()
        # What a fresh process would show cannot be seen in this one.
        job.future.set_result([] if task.needs_fresh_worker else execute(task, self.code, self.threads))
        return job

    def close(self):
        pass


@pytest.fixture(autouse=True)
def registries_restored():
    before = [dict(registry) for registry in REGISTRIES]
    yield
    load_plugins([])
    for registry, entries in zip(REGISTRIES, before, strict=True):
        registry.clear()
        registry.update(entries)


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("other people's data is read from ../shared, which is absent")
    return SHARED


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch, request):
    """Runs a command in an empty folder, and returns its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    if not request.node.get_closest_marker("renders"):  # rendering takes longer than most of these runs
        monkeypatch.setattr("gavebench.report.figures.drawing.files_of", lambda _, formats: dict.fromkeys(formats, b""))
    if not request.node.get_closest_marker("processes"):
        monkeypatch.setattr("gavebench.study.worker_choice.LocalWorkers", InlineWorkers)
        monkeypatch.setattr("os.fsync", lambda _: None)  # it only waits for the disk
        monkeypatch.setattr("gavebench.study.timing_task.yardstick", lambda: 0.004)
        monkeypatch.setattr("gavebench.study.core_wait._waited_so_far", lambda: 0.0)
        # Most studies here take less time than it takes to search the system's processes, or to start a guard.
        monkeypatch.setattr("gavebench.study.timing_task.child_seconds", lambda: 0.0)
        monkeypatch.setattr(plugins.OFFSPRING, "collecting", nullcontext)
        for name, remembered in STEADY_FACTS.items():
            monkeypatch.setattr(name, remembered)
    elif request.node.get_closest_marker("processes").kwargs.get("spawned"):  # as on Windows and macOS
        monkeypatch.setattr(process, "start_worker", lambda pipe, threads: _start("worker", pipe.fileno(), threads))

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run


@pytest.fixture
def run(cli):
    """Runs a config's text, with one sample a cell, into the folder `out`."""

    def run_text(text, *options, printed=None):
        Path("study.yaml").write_text(text, "utf-8")
        if printed is not None:
            Path("printed.csv").write_text(printed, "utf-8")
        return cli("run", "study.yaml", "--out", "out", "--repeats", 1, *options)

    return run_text


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text(STUDY)
    return path


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    return save
