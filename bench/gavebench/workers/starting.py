"""How a local worker's process is made. This file loads nothing heavy, so that it can act before the rest is loaded.

Loading SciPy takes a new process about a second. On Linux one server does that once, and workers are forked from it.
"""

import ctypes
import gc
import os
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from multiprocessing import resource_tracker

from gavebench.system.interrupts import signals_held

_PR_SET_PDEATHSIG = 1


def start_server() -> bool:
    """Whether there can be one. It returns at once, and the server then lasts as long as this process."""
    if sys.platform != "linux":  # other systems cannot fork safely
        return False
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload(["gavebench.workers.server"])
    # It must find the modules that this process finds, and no others in the working folder.
    paths = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONSAFEPATH": "1"}
    try:
        with interrupts_held(), environment(paths):
            forkserver.ensure_running()
    except OSError:  # it needs a socket in the temporary folder, whose name may be too long for that
        return False
    return True


def end_with_parent() -> None:
    """On Linux the system sees to that, even while compiled code holds Python's lock."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextmanager
def loading_for_good() -> Iterator[None]:
    """What libraries make as they load is never garbage. Searching it would take a tenth of a process's start."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def environment(changes: Mapping[str, str]) -> Iterator[None]:
    """For the processes that are started in here."""
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Ctrl-C hits neither a process that is started in here, while it loads, nor this one halfway through that."""
    with signals_held():
        if sys.platform == "win32":
            yield
            return
        resource_tracker.ensure_running()  # starting that lets Ctrl-C through again
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})  # the new process inherits it
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
