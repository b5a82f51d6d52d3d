"""One process at a time in a folder, also on a file system that has no locks."""

import errno
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from gavebench.errors import InputError, cannot_write

LOCK = ".gavebench.lock"
_HOLDER = ".gavebench.holder"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system lets go of its lock however the process ends. Where it has none, the holder's note is the lock."""
    lock, note = FileLock(folder / LOCK, fallback_to_soft=False), folder / _HOLDER
    try:
        folder.mkdir(parents=True, exist_ok=True)
        has_lock = _acquire(lock)
        if has_lock or _has_ended(_holder(note)):
            note.unlink(missing_ok=True)
        # A killed run leaves the note behind, so it has the host's name only where the lock rests on that.
        where = "" if has_lock else f" on {platform.node()}"
        with note.open("x", encoding="utf-8") as stream:
            stream.write(f"process {os.getpid()}{where}, since {datetime.now():%Y-%m-%d %H:%M}")
    except Timeout:
        raise InputError(f"{_in_use(note)}; wait for it, or choose another --out") from None
    except OSError as error:
        lock.release()
        if isinstance(error, FileExistsError) and note.exists():
            advice = f"This file system has no locks, so if that process has ended, delete {note}"
            raise InputError(f"{_in_use(note)}. {advice}") from None
        raise cannot_write(folder, error) from None
    try:
        yield
    finally:
        with suppress(OSError):
            note.unlink()
        lock.release()


def remove_lock(folder: Path) -> None:
    """Call this once the folder holds no run."""
    (folder / LOCK).unlink(missing_ok=True)


def _acquire(lock: FileLock) -> bool:
    try:
        lock.acquire(timeout=0)
    except OSError as error:
        if error.errno in _NO_LOCKS:
            return False
        raise
    return True


def _holder(note: Path) -> str:
    try:
        return note.read_text("utf-8", errors="replace")[:200]
    except OSError:
        return ""


def _has_ended(holder: str) -> bool:
    found = re.match(r"process (\d{1,9}) on (.*), since", holder)
    return found is not None and found[2] == platform.node() and not psutil.pid_exists(int(found[1]))


def _in_use(note: Path) -> str:
    return f"{note.parent} is in use by another run ({_holder(note) or 'which has left no name'})"
