"""One process at a time in a folder, also on a file system that has no locks."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from gavebench.errors import InputError, cannot_write

LOCK = ".gavebench.lock"
_HOLDER = ".gavebench.holder"
# How file systems say that they have no locks. filelock's own fallback knows only the first of these.
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Within this block, no other process can lock the folder. A folder that is in use is refused at once."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = _acquire(folder)
    except Timeout as error:
        message = f"{folder} is in use by another run; wait for it, or choose another --out"
        if Path(error.lock_file).name == _HOLDER:
            message += f". This file system has no locks, so if that run has ended, delete {folder / _HOLDER}"
        raise InputError(message) from None
    except OSError as error:
        raise cannot_write(folder, error) from None
    try:
        yield
    finally:
        lock.release()


def remove_lock(folder: Path) -> None:
    """Call this once the folder holds no run."""
    (folder / LOCK).unlink(missing_ok=True)
    (folder / _HOLDER).unlink(missing_ok=True)


def _acquire(folder: Path) -> BaseFileLock:
    """The system's lock is preferred, since it is released however the process ends."""
    lock: BaseFileLock = FileLock(folder / LOCK, fallback_to_soft=False)
    try:
        lock.acquire(timeout=0)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        lock = SoftFileLock(folder / _HOLDER)  # a file that names the process and its host
        lock.acquire(timeout=0)
    return lock
