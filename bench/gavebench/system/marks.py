"""On Linux and macOS, a mark that a process hands down to all that it starts. `offspring.py` has the use of it.

A mark is a number. On Linux it is kept as the limit on file locks, which the kernel no longer enforces. So it survives
a fork, a new session, an empty environment and the parent's end. On macOS it is a variable of the environment.

A process that is killed can end no others. So this file is also a program, the guard, which waits for the end of the
process that gave out the marks, and then ends all that have them. The guard imports nothing of gavebench.
"""

import os
import secrets
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_VARIABLE = "GAVEBENCH_MARK"
_MARKS_OF_A_GUARD = 2**24
_WATCH_SECONDS = 0.2
_DYING_SECONDS = 5


class _Guard:
    """It runs for as long as one of its marks is in use."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._in_use: set[int] = set()
        self._next_mark = 0
        self._process: subprocess.Popen[bytes] | None = None

    def new_mark(self) -> int:
        with self._lock:
            if self._process is None:
                self._start()
            mark = self._next_mark
            self._next_mark += 1
            self._in_use.add(mark)
            return mark

    def release(self, mark: int) -> None:
        with self._lock:
            self._in_use.discard(mark)
            if self._process is not None and not self._in_use:
                self._process.kill()
                self._process.wait()
                self._process = None

    def _start(self) -> None:
        self._next_mark = (2**37 + secrets.randbits(37)) * _MARKS_OF_A_GUARD
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-S", __file__, str(os.getpid()), str(self._next_mark)],
            env=os.environ | {"PYTHONPATH": str(Path(psutil.__file__).parents[1])},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # out of reach of the terminal's signals
        )


_guard = _Guard()
os.register_at_fork(after_in_child=_guard.__init__)  # type: ignore[misc]


def create() -> int:
    return _guard.new_mark()


def join(mark: int) -> None:
    """Give the mark to this process, and so to all that it starts from now on."""
    _set_mark(psutil.Process(), mark)


@contextmanager
def joined(mark: int) -> Iterator[None]:
    """Give the mark to the processes that are started within the block."""
    this_process = psutil.Process()
    usual = _mark_of(this_process) if sys.platform == "linux" else None
    if usual == mark:  # another thread is within such a block, and will take the mark off again
        yield
        return
    other_threads = [thread.native_id for thread in threading.enumerate() if thread is not threading.current_thread()]
    _set_mark(this_process, mark)
    try:
        yield
    finally:
        _set_mark(this_process, usual)
        # Threads share the mark, so a thread of the calling program may have handed it down meanwhile.
        for process in _started_by(other_threads):
            if _mark_of(process) == mark:
                _set_mark(process, usual)


def members(mark: int) -> list[psutil.Process]:
    return _having({mark})


def end(mark: int, spared: Container[int]) -> None:
    _end_all({mark}, spared)
    _guard.release(mark)


def _set_mark(process: psutil.Process, mark: int | None) -> None:
    if sys.platform == "linux":
        with suppress(psutil.Error, OSError, ValueError):
            _, hard_limit = process.rlimit(psutil.RLIMIT_LOCKS)
            process.rlimit(psutil.RLIMIT_LOCKS, (hard_limit if mark is None else mark, hard_limit))
    elif mark is None:
        os.environ.pop(_VARIABLE, None)
    else:
        os.environ[_VARIABLE] = str(mark)


def _mark_of(process: psutil.Process) -> int | None:
    try:
        if sys.platform == "linux":
            soft_limit, _ = process.rlimit(psutil.RLIMIT_LOCKS)
            return soft_limit
        return int(process.environ()[_VARIABLE])
    except (psutil.Error, OSError, KeyError, ValueError):  # it has ended, or is another user's, or has no mark
        return None


def _started_by(threads: list[int | None]) -> list[psutil.Process]:
    """Only Linux tells which thread has started a process."""
    found = []
    for thread in threads:
        with suppress(OSError):
            for pid in Path(f"/proc/self/task/{thread}/children").read_text().split():
                with suppress(psutil.Error):
                    child = psutil.Process(int(pid))
                    found += [child, *child.children(recursive=True)]
    return found


def _having(marks: Container[int]) -> list[psutil.Process]:
    """The living processes with one of the marks, apart from this one."""
    found = []
    for pid in psutil.pids():
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            mark = _mark_of(process)
            if mark is not None and mark in marks and pid != os.getpid() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def _end_all(marks: Container[int], spared: Container[int] = ()) -> None:
    """It looks again until none is left, since a process may start another just before it is killed."""
    deadline = time.monotonic() + _DYING_SECONDS
    while time.monotonic() < deadline:
        living = [process for process in _having(marks) if process.pid not in spared]
        if not living:
            return
        for process in living:
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.002)


def _be_the_guard(parent: int, first_mark: int) -> None:
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):  # they may be sent to every process of a job
        signal.signal(number, signal.SIG_IGN)
    while os.getppid() == parent:
        time.sleep(_WATCH_SECONDS)
    _end_all(range(first_mark, first_mark + _MARKS_OF_A_GUARD))


if __name__ == "__main__":
    _be_the_guard(parent=int(sys.argv[1]), first_mark=int(sys.argv[2]))
