"""The Octave process of one method. It lasts for many solves, keeps the problems, and forgets all else."""

import atexit
import hashlib
import os
import re
import sys
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.methods.octave.process import OctaveProcess, as_bytes, as_text
from gavebench.methods.octave.sources import Functions, files_found, functions_in, is_in_a_package
from gavebench.problems import Gave, Lcp

_MOST_KEPT_BYTES = 300e6  # of the problems in one process. The present one is always kept
_MOST_FRAMES = 3
_KEEPS = re.compile(rb"^[^%#\n]*\bpersistent\b", re.MULTILINE)
_LOCKS = re.compile(rb"^[^%#\n]*\bmlock\b", re.MULTILINE)

_sessions: dict[tuple[int, str], "Session"] = {}  # by process and method, since a fork has a copy of this
_digests: WeakKeyDictionary[Gave, str] = WeakKeyDictionary()


class Session:
    """Each method has its own, so two authors' helper files may have the same name."""

    def __init__(self, file: Path, call: str) -> None:
        self.file = file
        self.call = call
        self._lock = threading.Lock()
        self._process: OctaveProcess | None = None
        self._problems: dict[str, int] = {}
        """The bytes of each problem that Octave has, by its digest."""
        self._used: dict[Path, int] = {}
        """The .m files that Octave has loaded, each with the time of its last change."""
        self._folders: dict[Path, int] = {}
        """The same for the user's folders in which Octave has looked for functions."""
        self._functions: dict[Path, Functions] = {}
        self._to_clear: list[str] = []

    def solve(self, problem: Gave, values: Mapping[str, Any], time_limit: float | None) -> dict[str, Any] | None:
        """The variables that the call has set, and its times. None if it ran out of time."""
        sys.audit("gavebench.source", self.file)
        with self._lock:
            try:
                reply = self._exchange(problem, values, time_limit)
            except BaseException:  # as at Ctrl-C, when Octave may be in the middle of anything
                self.end()
                raise
        if reply is not None and "message" in reply:
            raise InputError(self._describe_error(reply))
        return reply

    def end(self) -> None:
        if self._process is not None:
            self._process.end()
        self._process = None
        self._problems = {}
        self._used = {}
        self._folders = {}
        self._functions = {}
        self._to_clear = []

    def _exchange(self, problem: Gave, values: Mapping[str, Any], time_limit: float | None) -> dict[str, Any] | None:
        process = self._running_process()
        digest = _digest_of(problem)
        if digest not in self._problems:
            self._send_problem(process, problem, digest)
        numbers = {name: _as_matrix(name, value) for name, value in values.items() if not isinstance(value, str)}
        request = {"problem": digest, "values": numbers}
        words = {name: as_bytes(value) for name, value in values.items() if isinstance(value, str)}
        if words:
            request["words"] = words
        if self._to_clear:
            request["to_clear"] = _lines(self._to_clear)
        process.send(request)
        if not process.run(time_limit):
            self.end()
            return None
        reply = process.receive()
        if self._has_new_folders(reply):
            self._functions = {folder: functions_in(folder) for folder in self._folders}
            names = {name for functions in self._functions.values() for name in functions}
            process.send({"names": _lines(sorted(names))})
            reply = process.receive()
        self._note_used(reply)
        return reply

    def _running_process(self) -> OctaveProcess:
        is_edited = _stamps(self._used) != self._used
        if self._process is not None and (is_edited or not self._process.is_alive):
            self.end()
        if self._process is None:
            self._process = OctaveProcess()
            setup = {"folder": str(self.file.parent), "main": self.file.stem, "call": self.call}
            self._process.send({name: as_bytes(text) for name, text in setup.items()})
        return self._process

    def _send_problem(self, process: OctaveProcess, problem: Gave, digest: str) -> None:
        arrays = {"A": problem.A_operator, "B": problem.B_operator, "b": problem.b}
        if isinstance(problem, Lcp):
            arrays |= {"M": problem.M_operator, "q": problem.q}
        size = sum(part.nbytes for array in arrays.values() for part in _parts(array))
        is_full = sum(self._problems.values()) + size > _MOST_KEPT_BYTES
        if is_full:
            self._problems = {}
        data = {name: _as_matrix(name, array) for name, array in arrays.items()}
        process.send({"digest": digest, "data": data, "is_full": is_full})
        self._problems[digest] = size

    def _has_new_folders(self, reply: Mapping[str, Any]) -> bool:
        """Whether Octave must be told again which functions may be the user's. The code may call addpath."""
        searched = [folder for search in _searches(reply) for folder in search]
        folders = dict.fromkeys([self.file.parent, *self._folders, *searched])
        stamps = _stamps(folder for folder in folders if not is_in_a_package(folder))
        is_new = stamps != self._folders
        self._folders = stamps
        return is_new

    def _note_used(self, reply: Mapping[str, Any]) -> None:
        """Report the files that were loaded, and see to it that their persistent variables do not last."""
        loaded = [Path(name) for name in as_text(reply["files"]).splitlines()]
        searches = _searches(reply)
        if len(searches) > 1 or reply["has_unloaded"].item():  # Octave may have forgotten the file of a name
            names = set(as_text(reply["looked_up"]).splitlines())
            for search in searches:
                loaded += files_found(names, search, self._functions)
        if "message" in reply:  # a file with a syntax error was read, but is not loaded
            loaded += map(Path, re.findall(r"of file (.+\.m)$", as_text(reply["message"]), re.MULTILINE))
        files = [file for file in loaded if file.is_file() and any(map(file.is_relative_to, self._real_folders))]
        files = [self._as_named(file) for file in files]
        needs_new_process = False
        for file in dict.fromkeys([self.file, *files]):
            sys.audit("gavebench.source", file)
            if file in self._used:
                continue
            self._used |= _stamps([file])
            source = file.read_bytes()
            if _KEEPS.search(source):
                self._to_clear.append(file.stem)
                # Octave clears by name neither a locked function, nor a private one or that of a class.
                needs_new_process |= file.parent not in self._folders or bool(_LOCKS.search(source))
        if needs_new_process:
            self.end()

    @property
    def _real_folders(self) -> list[Path]:
        return [*self._folders, self.file.parent.resolve()]

    def _as_named(self, file: Path) -> Path:
        """Octave follows the links in a folder's name, and a run names its files as the user does."""
        real_folder = self.file.parent.resolve()
        if real_folder == self.file.parent:
            return file
        return Path(os.path.normpath(self.file.parent / os.path.relpath(file, real_folder)))

    def _describe_error(self, reply: Mapping[str, Any]) -> str:
        """Octave's message in one line, with the user's own lines that led to it, and no path of this machine."""
        message = reply["message"].tobytes().decode(errors="replace")
        message = re.sub(r"(?<=file )(?:[A-Za-z]:)?[/\\][^\n]*[/\\]", "", message)
        for folder in (self.file.parent.resolve(), self.file.parent):
            message = _from_folder(message, folder)
        message = " ".join(message.split())
        places = []
        for frame in as_text(reply["stack"]).splitlines():
            line, _, file = frame.partition(" ")
            places.append(f"{Path(file).name}, line {line}")
        if not places:
            return f"in the call of {self.file.name}: {message}"
        innermost, *callers = places[:_MOST_FRAMES]
        return ", called from ".join([f"{innermost}: {message}", *callers])


def session_of(name: str, file: Path, call: str) -> Session:
    key = os.getpid(), name
    session = _sessions.setdefault(key, Session(file, call))
    if (session.file, session.call) != (file, call):  # the name was registered again
        session.end()
        session = _sessions[key] = Session(file, call)
    return session


@atexit.register
def end_sessions() -> None:
    for owner, name in list(_sessions):
        if owner == os.getpid():
            _sessions.pop((owner, name)).end()


def _as_matrix(name: str, value: Any) -> Any:
    """A whole number goes as a double too, since Octave would round all arithmetic with an integer."""
    if sp.issparse(value):
        return sp.csc_matrix(value, dtype=float).sorted_indices()
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a real number, a word or an array, not {value!r:.60}")
    return array if array.dtype.kind == "b" else array.astype(float, copy=False)


def _parts(array: Any) -> list[Any]:
    return [array.data, array.indices, array.indptr] if sp.issparse(array) else [array]


def _digest_of(problem: Gave) -> str:
    """It is of the content, since each call of `solve_lcp` makes a new problem. It is also a name in Octave."""
    if problem not in _digests:
        matrices = [problem.M_operator] if isinstance(problem, Lcp) else [problem.A_operator, problem.B_operator]
        digest = hashlib.sha1(usedforsecurity=False)
        for array in [*matrices, problem.b]:
            for part in _parts(array):
                digest.update(str(part.shape).encode())
                digest.update(np.ascontiguousarray(part).data)
        _digests[problem] = f"p{digest.hexdigest()}"
    return _digests[problem]


def _stamps(paths: Iterable[Path]) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in paths if path.exists()}


def _searches(reply: Mapping[str, Any]) -> list[list[Path]]:
    """Each list of folders in which Octave has looked for functions during the solve."""
    lines = dict.fromkeys(as_text(reply["searches"]).splitlines())
    return [[Path(folder) for folder in line.split("\t") if folder] for line in lines]


def _from_folder(message: str, folder: Path) -> str:
    """Name this folder, and each one above it, as it is seen from this folder."""
    for each in (folder, *folder.parents[:-1]):
        relative = os.path.relpath(each, folder)
        for spelling in (str(each), each.as_posix()):
            start = rf"(?<![\w.]){re.escape(spelling)}"
            if each == folder:
                message = re.sub(rf"{start}[/\\](?=\S)", "", message)
            message = re.sub(rf"{start}(?![\w-])", Path(relative).as_posix(), message)
    return message


def _lines(texts: Iterable[str]) -> Any:
    return as_bytes("\n".join(texts))
