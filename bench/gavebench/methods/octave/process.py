"""One Octave process, and the exchange with `driver/gavebench_serve.m`.

Names and values reach it as data in MAT files, and never as code. No file lies on the disk while a function runs.
"""

import io
import math
import os
import queue
import secrets
import shutil
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import IO, Any

import numpy as np
import psutil

from gavebench.errors import InputError
from gavebench.system.interrupts import signals_held
from gavebench.system.offspring import Offspring
from gavebench.system.ownership import scratch_file

_DRIVER = Path(__file__).with_name("driver")
_POLL_SECONDS = 0.1  # on Windows, Ctrl-C does not break into a wait
_NO_OCTAVE = (
    "this method needs GNU Octave, and octave-cli is not on the PATH. On Linux: sudo apt install octave, or your "
    "system's package. On macOS: brew install octave. On Windows: winget install GNU.Octave, and add the folder "
    "mingw64\\bin of that installation to the PATH"
)


def find_octave() -> str:
    program = shutil.which("octave-cli")
    if program is None:
        raise InputError(_NO_OCTAVE)
    return os.path.abspath(program)  # noqa: PTH100  (a link keeps its own name)


def as_bytes(text: str) -> Any:
    """Text travels as UTF-8 bytes, since releases of Octave read the characters of a MAT file in different ways."""
    return np.frombuffer(text.encode(errors="surrogateescape"), np.uint8)


def as_text(array: Any) -> str:
    return array.tobytes().decode(errors="surrogateescape")


class OctaveProcess:
    def __init__(self) -> None:
        self._offspring = Offspring()
        self._replies: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        token = secrets.token_hex(16)
        command = [find_octave(), "--norc", "--quiet", "--no-history", "--eval", "gavebench_serve()"]
        # In a process group of its own, which Ctrl-C does not reach.
        options: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            options = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        with self._offspring.collecting():
            self._process = subprocess.Popen(
                command,
                cwd=_DRIVER,
                env=os.environ | {"GAVEBENCH_TOKEN": token},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                **options,
            )
        threading.Thread(target=_listen, args=(self._process.stderr, token, self._replies), daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: Mapping[str, Any]) -> None:
        from scipy.io import savemat  # here, since few users need it and it is slow to load

        content = io.BytesIO()
        savemat(content, request, oned_as="column", long_field_names=True)
        with scratch_file(content.getvalue()) as path:
            self._command("L", str(path))

    def run(self, seconds: float | None) -> bool:
        """Run the call, and say whether it has ended within this time."""
        return self._command("R", "", math.inf if seconds is None else seconds)

    def receive(self) -> dict[str, Any]:
        from scipy.io import loadmat

        with scratch_file() as path:
            self._command("S", str(path))
            return dict(loadmat(str(path)))

    def end(self) -> None:
        """Kill it, with all that it has started."""
        with signals_held():
            if self.is_alive:
                with suppress(psutil.Error):
                    for child in psutil.Process(self._process.pid).children(recursive=True):
                        child.kill()
            self._process.kill()
            self._process.wait()
            self._offspring.end()
            assert self._process.stdin is not None
            with suppress(OSError):
                self._process.stdin.close()

    def _command(self, letter: str, path: str, seconds: float = math.inf) -> bool:
        assert self._process.stdin is not None
        name = as_bytes(path).tobytes()
        with suppress(OSError):  # it has ended, which the listener reports
            self._process.stdin.write(f"{letter}{len(name):06d}".encode() + name)
            self._process.stdin.flush()
        deadline = monotonic() + seconds
        while monotonic() < deadline:
            try:
                fault = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if self.is_alive:
                    continue
                fault = None
            if fault is None:
                raise InputError("Octave ended during the solve: the code calls exit or quit, or Octave has crashed")
            if fault:
                raise InputError(f"Octave could not exchange the data: {fault}")
            return True
        return False


def _listen(stream: IO[bytes], token: str, replies: queue.SimpleQueue[str | None]) -> None:
    """A reply is a line that begins with the token. All other lines are the function's warnings."""
    with stream:
        for line in stream:
            if line.startswith(token.encode()):
                replies.put(line[len(token) :].decode(errors="replace").strip())
    replies.put(None)
