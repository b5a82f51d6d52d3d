"""Observe the files that users' code opens and imports in a worker. What compiled code opens is mostly not seen.

A module is imported once, and data may be kept from one solve to the next. So all that has been read in a worker
counts for every cell that it then works on.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from importlib import import_module
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from gavebench.methods.registry import METHODS
from gavebench.system.digests import file_digest, syntax_digest
from gavebench.system.ownership import SCRATCH
from gavebench.usercode.identity import Digests
from gavebench.usercode.origins import is_library_file
from gavebench.usercode.places import Places

METHOD = "method:"  # before the name of a method that another one has called
_SYSTEM_FOLDERS = "/proc", "/sys", "/dev", "/usr", "/bin", sys.prefix, sys.base_prefix, os.environ.get("WINDIR", "/usr")
_CACHES = ".nbi", ".nbc", SCRATCH  # numba's, and our own
# These hand a file's name to compiled code, which Python's audit hook does not see.
_COMPILED_READERS = {"scipy.io._fast_matrix_market": "_get_read_cursor", "h5py._hl.files": "make_fid"}


_is_on: dict[int, bool] = {}  # for each thread that has chosen. Any other thread may be the user's, and follows them
_files: dict[tuple[Path, int, int], str | None] = {}  # by path, size and time. A digest is taken after the task
_texts: dict[Path, str] = {}
_modules: set[Path] = set()  # the files whose source Python or Octave has run
_methods: set[str] = set()
_relative_paths: set[Path] = set()
_is_hooked = False


def start_observing() -> None:
    """From now on, and with nothing seen so far."""
    global _is_hooked
    for found in (_files, _texts, _modules, _methods, _relative_paths):
        found.clear()
    if not _is_hooked:
        _is_hooked = True
        sys.addaudithook(_on_event)
        for module_name, name in _COMPILED_READERS.items():
            with suppress(ImportError, AttributeError):
                module = import_module(module_name)
                setattr(module, name, _noting_its_file(getattr(module, name)))


@contextmanager
def observing(is_on: bool = True) -> Iterator[None]:
    thread = threading.get_ident()
    before, _is_on[thread] = _is_on.get(thread), is_on
    try:
        yield
    finally:
        del _is_on[thread]
        if before is not None:
            _is_on[thread] = before


def _is_observing() -> bool:
    return _is_on.get(threading.get_ident(), True in _is_on.values())


def note_file(given: Any) -> None:
    """It is quick, since it runs within timed solves."""
    if not _is_observing() or not isinstance(given, str | bytes | os.PathLike):
        return
    with suppress(OSError, ValueError):
        name = os.fsdecode(given)
        path = Path(source_from_cache(name) if "__pycache__" in name and name.endswith(".pyc") else name).absolute()
        if not is_library_file(str(path)) and path.suffix not in _CACHES and path.is_file():
            _files.setdefault(_stamp(path), None)
            if not Path(name).is_absolute():
                _relative_paths.add(path)


def files_read(places: Places) -> tuple[dict[str, str], bool]:
    """The digest of each by its name, and whether any was opened from the working folder.

    A file that has changed meanwhile gets an empty digest, which no file has.
    """
    digests: dict[str, str] = {}
    with observing(False):
        for stamp in list(_files):
            path = stamp[0]
            if _files[stamp] is None:
                _files[stamp] = file_digest(path) if path.is_file() and _stamp(path) == stamp else ""
            if not _is_systems(path, places):
                name, digest = places.name(path), _files[stamp] or ""
                digests[name] = digest if digests.get(name, digest) == digest else ""
        digests |= {places.name(path): syntax_digest(text) for path, text in _texts.items()}
    return digests | dict.fromkeys((METHOD + name for name in _methods), ""), bool(_relative_paths)


def modules_run(places: Places) -> list[str]:
    """Those of the files read that are the user's source code. A Python file that was only opened is not."""
    read = {stamp[0] for stamp in _files}
    return sorted(places.name(path) for path in {*_texts, *(_modules & read)})


def present_digest(name: str, places: Places) -> str | None:
    if name.startswith(METHOD):
        entry = METHODS.get(name.removeprefix(METHOD).partition("+")[0])
        return None if entry is None else Digests().of(entry)
    return file_digest(path) if (path := places.path(name)).is_file() else None


def _stamp(path: Path) -> tuple[Path, int, int]:
    facts = path.stat()
    return path, facts.st_size, facts.st_mtime_ns


def _is_systems(path: Path, places: Places) -> bool:
    """Libraries read fonts, and facts about the machine. Those are not the study's."""
    return any(path.is_relative_to(each) and not places.base.is_relative_to(each) for each in _SYSTEM_FOLDERS)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open":
        if not arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            note_file(arguments[0])
    elif event == "sqlite3.connect" and str(arguments[0]).startswith("file:"):
        path = unquote(urlsplit(arguments[0]).path)
        note_file(path.lstrip("/") if path[2:3] == ":" else path)  # as in /C:/data.db
    elif event in ("ctypes.dlopen", "sqlite3.connect"):
        note_file(arguments[0])
    elif event == "import":  # it has a file's name for a compiled module
        note_file(arguments[1])
    elif event == "exec" and _is_observing() and getattr(arguments[0], "co_filename", "").endswith(".py"):
        _modules.add(Path(arguments[0].co_filename).absolute())
    elif event == "gavebench.module" and _is_observing():
        _texts[Path(arguments[0])] = arguments[1]
    elif event == "gavebench.source" and _is_observing():  # a file that Octave has run
        note_file(arguments[0])
        _modules.add(arguments[0])
    elif event == "gavebench.method" and _is_observing():
        _methods.add(arguments[0])


def _noting_its_file(read: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(read)
    def noting(source: Any, *arguments: Any, **options: Any) -> Any:
        note_file(source)
        return read(source, *arguments, **options)

    return noting
