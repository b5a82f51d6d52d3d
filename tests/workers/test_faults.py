"""Real processes, really broken into."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from gavebench.system.interrupts import signals_held
from helpers import (
    GAVEBENCH,
    SLOW_PLUGIN,
    STUDY,
    numbers,
    python,
    records,
    results,
    run_capped,
    wait_for,
    wait_for_records,
)

pytestmark = [pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals"), pytest.mark.processes]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The arguments of a slow study, and what it gives when nothing goes wrong."""
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "slow.py").write_text(SLOW_PLUGIN)
    (folder / "study.yaml").write_text(STUDY.replace("[MN, SSMN]", "[slow, SSMN]").replace("repeats: 2", "repeats: 5"))
    arguments = ["run", str(folder / "study.yaml"), "--plugin", str(folder / "slow.py"), "--jobs", "2", "--out", "out"]
    assert python(f"from gavebench.cli import main; raise SystemExit(main({arguments}))", folder).returncode == 0
    return arguments, numbers(folder / "out")


def start(arguments):
    return psutil.Popen(
        [*GAVEBENCH, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
    )


def workers_of(run):
    """On Linux they are the children of a fork server."""
    workers = []
    for child in run.children():
        with suppress(psutil.NoSuchProcess):  # libraries start short-lived processes as they load
            if sys.platform == "linux":
                workers.extend(child.children())
            elif "spawn_main" in str(child.as_dict(["cmdline"])):
                workers.append(child)
    return workers


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_interrupt_that_another_thread_receives_waits_for_a_worker_to_start():
    go, started = threading.Event(), False
    other = threading.Thread(target=lambda: go.wait() and signal.raise_signal(signal.SIGINT))
    other.start()
    with pytest.raises(KeyboardInterrupt), signals_held():
        go.set()
        other.join()
        time.sleep(0.01)
        started = True
    assert started


@pytest.mark.parametrize("signal_name", ["SIGINT", "SIGKILL"])
def test_broken_off_at_every_stage(cli, unbroken, signal_name):
    arguments, expected = unbroken
    kept = b""
    for kind, count in ((None, 0), ("point", 10), ("sample", 3)):
        run = start(arguments)
        wait_for_records("out", kind, count) if kind else wait_for(lambda run=run: workers_of(run))
        children = run.children(recursive=True)
        os.killpg(run.pid, signal.SIGINT) if signal_name == "SIGINT" else run.kill()
        output = run.communicate(timeout=60)[0]
        if signal_name == "SIGINT":
            assert run.returncode == 130, output
            assert "Traceback" not in output, output
        wait_for(lambda children=children: all(map(is_gone, children)), 30)
        if kind:
            assert Path("out/records.jsonl").read_bytes().startswith(kept)
            kept = Path("out/records.jsonl").read_bytes().rpartition(b"\n")[0]
    assert cli("report", "out")[0] == cli(*arguments)[0] == 0
    assert numbers("out") == expected
    points = [(point["cell"], point["parameters"]["omega"]) for point in records("out", "point")]
    assert len(points) == len(set(points))


def test_killed_workers_and_a_second_run(cli, unbroken):
    arguments, expected = unbroken
    run = start(arguments)
    wait_for_records("out", "point", 4)
    run.suspend()
    workers_of(run)[0].kill()
    status, output = cli(*arguments, "--fresh")
    run.resume()
    assert status == 2
    assert "in use by another run" in output
    wait_for_records("out", "sample", 2)
    worker = workers_of(run)[0]
    (worker.parent() if sys.platform == "linux" else worker).kill()
    output = run.communicate(timeout=120)[0]
    assert run.returncode == 0, output
    assert numbers("out") == expected


def test_workers_start_where_there_can_be_no_fork_server(study, tmp_path):
    (temporary := tmp_path / ("long" * 40)).mkdir()
    (tmp_path / "scipy.py").write_text("raise SystemExit('the working folder was searched')")
    code = f"import gavebench; print(gavebench.run_study({str(study)!r}, sizes=6, jobs=1).succeeded)"
    for folder in (temporary, tmp_path):
        done = python(f"import sys; sys.path.remove(''); {code}", cwd=tmp_path, TMPDIR=str(folder))
        assert done.stdout.endswith("True\n"), done.stderr


def test_a_full_disk_leaves_half_a_record(cli, unbroken):
    arguments, expected = unbroken
    done = run_capped(arguments, ".", "RLIMIT_FSIZE", 8000)
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    assert "cannot write out/records.jsonl" in done.stderr
    whole = Path("out/records.jsonl").read_bytes().rpartition(b"\n")[0]
    assert 7500 < len(whole) < 8000
    assert cli(*arguments)[0] == 0
    assert Path("out/records.jsonl").read_bytes().startswith(whole)
    assert numbers("out") == expected


def test_a_last_record_without_its_line_end_is_kept_and_other_damage_is_named(cli, study):
    cli("run", study, "--sizes", 6, "--out", "out")
    path, before = Path("out/records.jsonl"), records("out")
    path.write_bytes(path.read_bytes()[:-1])
    cli("run", study, "--sizes", 6, "--out", "out", "--repeats", 3)
    assert records("out")[:-2] == before
    path.write_bytes(b"{oops\n" + path.read_bytes())
    assert "records.jsonl: line 1 is damaged" in cli("report", "out")[1]


def test_an_unwritable_folder(cli, study):
    Path("locked").mkdir(mode=0o500)
    # No permission stops root, but nobody can make a folder inside a file.
    for folder in [study / "out", *["locked"] * (os.geteuid() != 0)]:
        status, output = cli("run", study, "--out", folder)
        assert status == 2
        assert "cannot write" in output


def test_failing_cases_are_recorded_and_the_others_go_on(cli):
    Path("bad.py").write_text("""\
import os, time
import gavebench

def method(name, step):
    @gavebench.register_method(name)
    class Bad:
        def __init__(self, omega):
            pass
        def prepare(self, problem, factorize):
            return step

method("raises", lambda x, r: x.no_such_thing)
method("crashes", lambda x, r: os._exit(1))
method("hangs", lambda x, r: time.sleep(1000))
method("grows", lambda x, r: 1e9 * (x + r))
""")
    Path("bad.yaml").write_text(
        "tables: {example: 1, mu: 4}\nsizes: 5\nomega: {start: 4, stop: 4}\nstopping: {time_limit: 0.5}\n"
        "methods: [raises, crashes, {name: hangs, omega: 1}, grows, MN]"
    )
    status, output = cli("run", "bad.yaml", "--plugin", "bad.py")
    assert status == 1
    assert [row["status"] for row in results("results/bad")] == [
        "error",
        "error",
        "time limit",
        "diverged",
        "converged",
    ]
    assert "bad.py, line 12: AttributeError" in output
    assert "lambda x, r: x.no_such_thing" in output
    assert "-- (diverged)" in Path("results/bad/tables/table-1.tex").read_text()
