"""The processes that users' code starts, however indirectly. None of them outlives the study."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from gavebench.system.interrupts import signals_held

if sys.platform == "win32":
    from gavebench.system import jobs as _system
else:
    from gavebench.system import marks as _system

_has_joined = False


class Offspring:
    """Processes that end together: at `end`, or when this process ends, even if it is killed."""

    def __init__(self) -> None:
        self._owner = os.getpid()
        self._mark: int | None = None

    @property
    def mark(self) -> int:
        """What another process gives to `join`. Nothing is set up until this is asked for."""
        if self._mark is None:
            self._owner = os.getpid()
            self._mark = _system.create()
        return self._mark

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Take in the processes that are started within the block, unless they belong to other offspring already."""
        if _has_joined:
            yield
            return
        with _system.joined(self.mark):
            yield

    def members(self) -> list[psutil.Process]:
        if self._mark is None or os.getpid() != self._owner:  # a forked child has a copy of this object
            return []
        return _system.members(self._mark)

    def end(self) -> None:
        if self._mark is None or os.getpid() != self._owner:
            return
        members = self.members()
        _close_pools_of({process.pid for process in members})
        _system.end(self._mark, spared={process.pid for process in members if _is_own_tracker(process)})
        self._mark = None


def join(mark: int) -> None:
    """Make this process, and all that it starts from now on, part of the offspring with this mark."""
    global _has_joined
    _has_joined = True
    _system.join(mark)


@contextmanager
def all_offspring_ended() -> Iterator[None]:
    """For a process that is wholly ours, as that of a command is. No process that the block starts outlives it."""
    everything = Offspring()
    join(everything.mark)
    try:
        yield
    finally:
        with signals_held():
            everything.end()


def _close_pools_of(pids: set[int]) -> None:
    """A pool of this process would replace its killed workers, and then hang at Python's exit."""
    pools = sys.modules.get("multiprocessing.pool")
    if pools is None or not any(child.pid in pids for child in sys.modules["multiprocessing"].active_children()):
        return
    for found in gc.get_objects():
        is_pool = issubclass(type(found), pools.Pool) and not issubclass(type(found), pools.ThreadPool)
        if is_pool and any(worker.pid in pids for worker in found._pool):
            found.terminate()


def _is_own_tracker(process: psutil.Process) -> bool:
    """`multiprocessing` starts one tracker of resources for the whole program, and it ends with the program."""
    with suppress(psutil.Error):
        return process.ppid() == os.getpid() and "multiprocessing.resource_tracker" in " ".join(process.cmdline())
    return False
