"""Change files so that a reader, or a run that is killed, never meets half of one.

Only `ownership.py` calls these functions, since it decides what may be changed.
"""

import errno
import os
import re
import secrets
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from gavebench.errors import cannot_write

T = TypeVar("T")
_UNFINISHED = re.compile(r"\.gavebench-[0-9a-f]{12}\.partial")
_RETRY_SECONDS = (0.05, 0.1, 0.2, 0.5, 1.0, 1.0)
_DESCRIPTOR = re.compile(r"/dev/(fd/\d+|stdout|stderr)|/proc/\w+/fd/\d+")


def write_file(path: Path, data: bytes) -> None:
    """Write to whatever this name leads to: links are followed, and streams are written to."""
    require_writable(path)
    with _writing(path):
        if _DESCRIPTOR.fullmatch(path.as_posix()) or (path.exists() and not path.is_file()):
            with path.open("ab") as stream:
                stream.write(data)
        elif path.exists() and (path.stat().st_nlink > 1 or not os.access(path.resolve().parent, os.W_OK)):
            path.write_bytes(data)  # a new file would part it from its other names, or cannot be made
        else:
            _replace(Path(os.path.realpath(path)), data)


def update_file(path: Path, data: bytes) -> None:
    """Replace a file unless it has this content already, so that make and a LaTeX watcher see no change."""
    if not (path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data):
        replace_file(path, data)


def replace_file(path: Path, data: bytes) -> None:
    """Replace a file in one step. It keeps its mode, and its other names keep the old content."""
    require_writable(path)
    with _writing(path):
        _replace(path, data)


def append(path: Path, data: bytes, durably: bool) -> None:
    with _writing(path), _once_free(lambda: path.open("ab")) as stream:
        stream.write(data)
        if durably:
            stream.flush()
            os.fsync(stream.fileno())


def rename(source: Path, target: Path) -> None:
    with _writing(source):
        target.parent.mkdir(parents=True, exist_ok=True)
        _once_free(lambda: source.replace(target))


def remove(path: Path) -> None:
    with _writing(path):
        _once_free(lambda: path.unlink(missing_ok=True))


def remove_unfinished(folder: Path) -> None:
    for path in folder.glob(".gavebench-*"):
        if _UNFINISHED.fullmatch(path.name):
            remove(path)


def remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def require_writable(path: Path) -> None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return
    except OSError as error:
        raise cannot_write(path, error) from None
    if stat.S_ISDIR(mode):
        raise cannot_write(path, OSError(errno.EISDIR, "it is a folder"))
    # The mode counts for root too. On Windows, a device such as `nul` has none.
    if (stat.S_ISREG(mode) and not mode & 0o222) or not os.access(path, os.W_OK):
        raise cannot_write(path, OSError(errno.EACCES, "it is read-only"))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # the reader of a stream, such as `head`, has seen enough
        pass
    except OSError as error:
        raise cannot_write(path, error) from None


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".gavebench-{secrets.token_hex(6)}.partial")
    try:
        with unfinished.open("xb") as stream:
            if path.exists():
                _copy_access(path.stat(), unfinished)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        _once_free(lambda: unfinished.replace(path))
    finally:
        with suppress(OSError):
            unfinished.unlink()


def _copy_access(old: os.stat_result, path: Path) -> None:
    with suppress(OSError, AttributeError):  # only root may give a file away, and Windows has no owner to set
        os.chown(path, old.st_uid, old.st_gid)
    with suppress(OSError):  # some file systems have no modes
        path.chmod(stat.S_IMODE(old.st_mode))


def _once_free(act: Callable[[], T]) -> T:
    """Windows refuses to open or replace a file while a viewer or a virus scanner holds it."""
    for pause in (0.0, *_RETRY_SECONDS):
        time.sleep(pause)
        with suppress(PermissionError):
            return act()
    raise OSError(errno.EACCES, "it is protected, or another program such as a viewer holds it open")
