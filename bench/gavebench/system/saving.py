"""Write a file so that a reader, or a run that is killed, never meets half of it."""

import errno
import os
import re
import secrets
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from gavebench.errors import InputError

T = TypeVar("T")
UNFINISHED = ".gavebench-*.partial"
_RETRY_SECONDS = (0.05, 0.1, 0.2, 0.5, 1.0, 1.0)
_DESCRIPTOR = re.compile(r"/dev/(fd/\d+|stdout|stderr)|/proc/\w+/fd/\d+")


def write_file(path: Path, content: str | bytes) -> None:
    """A regular file is replaced whole and keeps its mode. Links are followed, and streams written to."""
    data = content.encode() if isinstance(content, str) else content
    require_writable(path)
    try:
        if _DESCRIPTOR.fullmatch(path.as_posix()) or (path.exists() and not path.is_file()):
            with path.open("ab") as stream:
                stream.write(data)
        elif path.exists() and path.stat().st_size == len(data) and path.read_bytes() == data:
            return  # so that make and a LaTeX watcher see no change
        elif path.exists() and (path.stat().st_nlink > 1 or not os.access(path.resolve().parent, os.W_OK)):
            path.write_bytes(data)  # a new file would part it from its other names, or cannot be made
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from None


def replace_file(path: Path, data: bytes) -> None:
    """In one step, even if that parts the file from its other names."""
    require_writable(path)
    try:
        _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise cannot_write(path, error) from None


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


def cannot_write(path: Path, error: OSError, advice: str = "") -> InputError:
    return InputError(f"cannot write {path}: {error.strerror or error}{advice}")


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(UNFINISHED.replace("*", secrets.token_hex(6)))
    try:
        with unfinished.open("xb") as stream:
            if path.exists():
                _copy_access(path.stat(), unfinished)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        rename(unfinished, path)
    finally:
        with suppress(OSError):
            unfinished.unlink()


def _copy_access(old: os.stat_result, path: Path) -> None:
    with suppress(OSError, AttributeError):  # only root may give a file away, and Windows has no owner to set
        os.chown(path, old.st_uid, old.st_gid)
    with suppress(OSError):  # some file systems have no modes
        path.chmod(stat.S_IMODE(old.st_mode))


def rename(source: Path, target: Path) -> None:
    once_free(lambda: source.replace(target))


def once_free(act: Callable[[], T]) -> T:
    """Windows refuses to open or replace a file while a viewer or a virus scanner holds it."""
    for pause in (0.0, *_RETRY_SECONDS):
        time.sleep(pause)
        with suppress(PermissionError):
            return act()
    raise OSError(errno.EACCES, "another program, such as a viewer, may hold it open; close that and try again")
