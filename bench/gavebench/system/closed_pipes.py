"""Let a command finish its work when the reader of its output has gone, as after `| head -1`."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_CLOSED = errno.EPIPE, errno.EINVAL  # Windows gives the second


class _Stream:
    """Stands in for standard output or error. Once its pipe has closed, it writes to the null device."""

    def __init__(self, stream: io.TextIOWrapper) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._closing_ignored():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._closing_ignored():
            self._stream.flush()

    @contextmanager
    def _closing_ignored(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _CLOSED:
                raise
            null = os.open(os.devnull, os.O_WRONLY)
            os.dup2(null, self._stream.fileno())
            os.close(null)


@contextmanager
def closed_pipes_ignored() -> Iterator[None]:
    before = {name: getattr(sys, name) for name in ("stdout", "stderr")}
    streams = {name: _Stream(stream) for name, stream in before.items() if isinstance(stream, io.TextIOWrapper)}
    for name, stream in streams.items():
        setattr(sys, name, stream)
    try:
        yield
    finally:
        for name, stream in streams.items():
            stream.flush()
            setattr(sys, name, before[name])
