"""Open a file or a pipe by its name. A pipe can be read only once, so its content is kept."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from gavebench.errors import InputError
from gavebench.files.extracts import EXTRACT
from gavebench.system.resources import free_memory

STANDARD_INPUT = "-"
_CHUNK = 1 << 20  # bytes that are read at a time
_TEXT_OVERHEAD = 20  # bytes of memory that parsing takes for each byte of text
_BINARY_OVERHEAD = 4  # and for each byte of a binary file


class SourceParts(NamedTuple):
    """A name such as `data.zip:mesh.mat:A`, taken apart."""

    file: str
    choices: list[str]
    """What is picked in the file: a member of an archive, a sheet or a variable."""


def split_source(source: str) -> SourceParts:
    """Split FILE:A:B into the file and its choices. A name may hold colons too, so the longest that exists counts.

    If the file is absent and its extract is there, as in a run's folder, the extract takes its place.
    """
    parts = source.split(":")
    for suffix in ("", EXTRACT):
        for end in range(len(parts), 0, -1):
            name = ":".join(parts[:end]) + suffix
            is_file_or_pipe = os.path.exists(name) and not os.path.isdir(name)  # noqa: PTH110, PTH112
            if name == STANDARD_INPUT or is_file_or_pipe:
                choices = [part for part in parts[end:] if part]
                return SourceParts(name, choices)
    return SourceParts(source, choices=[])


def is_stream(name: str) -> bool:
    """Whether the name stands for a pipe or a device, which can be read only once."""
    if name == STANDARD_INPUT:
        return True
    path = Path(name)
    return path.exists() and not path.is_file() and not path.is_dir()


class Sources:
    """Opens files so that they can be searched. Several parts of one problem may come from one pipe."""

    def __init__(self) -> None:
        self._pipes: dict[tuple[int, int], bytes] = {}
        """The content of each pipe, by its device and inode, since one pipe may have several names."""

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            stream = self._stream(name)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None
        except ValueError as error:
            raise InputError(f"cannot be read: {error}") from None
        with stream:
            yield stream

    def _stream(self, name: str) -> IO[bytes]:
        status = os.fstat(0) if name == STANDARD_INPUT else Path(name).stat()
        if name != STANDARD_INPUT and stat.S_ISREG(status.st_mode):
            return Path(name).open("rb")
        pipe = (status.st_dev, status.st_ino)
        if pipe not in self._pipes:
            self._pipes[pipe] = _drain(name)
        return io.BytesIO(self._pipes[pipe])


def read_all(stream: Any, most_bytes: int | None = None) -> bytes:
    """Read the rest of a stream. By default it is refused if it is more than there is memory to parse."""
    chunks: list[bytes] = []
    size = 0
    while True:
        chunk = stream.read(_CHUNK)
        if not chunk:
            return b"".join(chunks)
        if not most_bytes:
            overhead = _BINARY_OVERHEAD if b"\0" in chunk else _TEXT_OVERHEAD
            most_bytes = free_memory() // overhead
        chunks.append(chunk)
        size += len(chunk)
        _require_within(size, most_bytes)


def require_parsable(size: int) -> None:
    """Refuse a text of this many bytes if there is not enough memory to parse it."""
    _require_within(size, most_bytes=free_memory() // _TEXT_OVERHEAD)


def _require_within(size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(f"the content is over {most_bytes / 1e6:,.0f} MB, too large to read")


def _drain(name: str) -> bytes:
    if name == STANDARD_INPUT:
        return read_all(sys.stdin.buffer)
    with Path(name).open("rb") as stream:
        return read_all(stream)
