"""How a local worker's process is made. This file loads nothing heavy, so that it can act before the rest is loaded.

Loading SciPy takes a new process about a second. On Linux one server does that once for a study, and workers are
forked from it. `multiprocessing` is not used for this, since its server and its settings are the calling program's too.
"""

import gc
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

# A library reads its own as it loads. Apple's BLAS can be limited in no other way.
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# glibc then keeps up to 256 MB of freed memory. Otherwise the solve before decides how many pages a solve must ask
# the system for, and that is up to a tenth of its time.
_ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}


class _Server(threading.local):
    """Of the study that this thread runs."""

    process: psutil.Popen | None = None
    channel: socket.socket


_server = _Server()


def start_server() -> None:
    """It returns at once."""
    if sys.platform == "linux" and _server.process is None:  # other systems cannot fork safely
        _server.channel, far_end = socket.socketpair()
        with far_end:
            _server.process = _start("server", far_end.fileno(), threads=1)


def stop_server() -> None:
    if _server.process is not None:
        process, _server.process = _server.process, None
        _server.channel.close()
        with suppress(psutil.Error):
            process.kill()
        process.wait()


def start_worker(pipe: Any, threads: int) -> psutil.Process:
    if sys.platform == "linux" and threads == 1:  # several BLAS threads may hang after a fork
        start_server()
        try:
            socket.send_fds(_server.channel, [b"."], [pipe.fileno()])
            return psutil.Process(int(_server.channel.recv(32)))
        except (OSError, ValueError, psutil.Error):  # the server has died. The next worker gets a new one
            stop_server()
    return _start("worker", pipe.fileno(), threads)


def worker_environment(threads: int) -> dict[str, str]:
    return _ALLOCATOR | os.environ | dict.fromkeys(_THREAD_LIMITS, str(threads))


def _start(role: str, handle: int, threads: int) -> psutil.Popen:
    """In a process group of its own, which Ctrl-C does not reach."""
    options: dict[str, Any]
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        inherited = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
        options = {"startupinfo": inherited, "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    else:
        options = {"pass_fds": [handle], "process_group": 0}
    # It must find the modules that this process finds, and no others in the working folder.
    path = {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
    command = [sys.executable, "-P", "-u", "-m", "gavebench.workers", role, str(handle), str(os.getpid())]
    return psutil.Popen(command, env=worker_environment(threads) | path, stdin=subprocess.DEVNULL, **options)


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """What libraries make as they load is never garbage. Searching it would take a tenth of a process's start."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
