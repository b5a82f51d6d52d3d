"""From a name to bytes. A pipe can be read only once, so its content is kept."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from gavebench.errors import InputError
from gavebench.files.extracts import EXTRACT
from gavebench.system.resources import free_memory

STANDARD_INPUT = "-"
_CHUNK = 1 << 20
_TEXT_OVERHEAD, _BINARY_OVERHEAD = 20, 4  # bytes of memory that parsing takes for each byte


def split_source(source: str) -> tuple[str, list[str]]:
    """FILE:A:B as the file and its choices. A name may hold colons too, so the longest that exists counts.

    If the file is absent and its extract is there, as in a run's folder, that takes its place.
    """
    parts = source.split(":")
    for suffix in ("", EXTRACT):
        for end in range(len(parts), 0, -1):
            name = ":".join(parts[:end]) + suffix
            if name == STANDARD_INPUT or (os.path.exists(name) and not os.path.isdir(name)):  # noqa: PTH110, PTH112
                return name, [part for part in parts[end:] if part]
    return source, []


def is_stream(name: str) -> bool:
    return name == STANDARD_INPUT or (Path(name).exists() and not Path(name).is_file() and not Path(name).is_dir())


class Sources:
    """Opens files so that they can be searched. Several parts of one problem may come from one pipe."""

    def __init__(self) -> None:
        self._pipes: dict[tuple[int, int], bytes] = {}

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            facts = os.fstat(0) if name == STANDARD_INPUT else Path(name).stat()
            if name != STANDARD_INPUT and stat.S_ISREG(facts.st_mode):
                stream: IO[bytes] = Path(name).open("rb")  # noqa: SIM115
            else:
                if (key := (facts.st_dev, facts.st_ino)) not in self._pipes:
                    self._pipes[key] = _drain(name)
                stream = io.BytesIO(self._pipes[key])
        except (OSError, ValueError) as error:
            cause = error.strerror if isinstance(error, OSError) else None
            raise InputError(f"cannot be read: {cause or error}") from None
        with stream:
            yield stream


def read_all(stream: Any, most_bytes: int | None = None) -> bytes:
    """The rest of a stream, unless it is more than there is memory to parse."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        most_bytes = most_bytes or free_memory() // (_BINARY_OVERHEAD if b"\0" in chunk else _TEXT_OVERHEAD)
        chunks.append(chunk)
        if (size := size + len(chunk)) > most_bytes:
            raise InputError(f"the content is over {most_bytes / 1e6:,.0f} MB, too large to read")
    return b"".join(chunks)


def require_parsable(size: int) -> None:
    if size > (most_bytes := free_memory() // _TEXT_OVERHEAD):
        raise InputError(f"the content is over {most_bytes / 1e6:,.0f} MB, too large to read")


def _drain(name: str) -> bytes:
    if name == STANDARD_INPUT:
        return read_all(sys.stdin.buffer)
    with Path(name).open("rb") as stream:
        return read_all(stream)
