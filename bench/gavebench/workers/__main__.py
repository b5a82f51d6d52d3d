"""The program of a local worker, and of the server that forks them: ROLE HANDLE PARENT."""

import ctypes
import logging
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing import connection

import psutil

from gavebench.workers.starting import without_garbage_collection

_PR_SET_PDEATHSIG = 1


def _end_with(parent: int) -> None:
    """On Linux the system sees to that, even while compiled code holds Python's lock."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
        return

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running():
                time.sleep(2)
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)  # its own group, which holds its forks
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _load_libraries() -> None:
    with without_garbage_collection(), suppress(Exception):  # a worker that needs it will meet the error itself
        for name in ("workers.process", "study.sweep_task", "study.timing_task"):
            import_module(f"gavebench.{name}")
        from gavebench.linalg.accelerators import has
        from gavebench.linalg.compiling import has_kernels

        logging.getLogger("gavebench.linalg.accelerators").setLevel(logging.ERROR)  # the main process gives that notice
        has("cvxopt")
        for group in ("factorization", "row_loops"):
            has_kernels(group, seconds_saved=0)  # from the cache alone: the study may not need them


def _work(handle: int) -> None:
    from gavebench.workers.process import serve

    if sys.platform == "win32":
        serve(connection.PipeConnection(handle))
    else:
        os.set_inheritable(handle, False)
        serve(connection.Connection(handle))


def _fork_workers(channel: socket.socket) -> None:
    server = os.getpid()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that no worker is left as a zombie
    while handles := socket.recv_fds(channel, 1, 1)[1]:
        if (worker := os.fork()) == 0:
            try:
                channel.close()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                _end_with(server)
                _work(handles[0])
            finally:
                os._exit(0)
        os.close(handles[0])
        channel.sendall(str(worker).encode())


if __name__ == "__main__":
    role, handle, parent = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    _end_with(parent)
    _load_libraries()
    with suppress(OSError):  # the main process has gone
        if role == "server":
            _fork_workers(socket.socket(fileno=handle))
        else:
            _work(handle)
