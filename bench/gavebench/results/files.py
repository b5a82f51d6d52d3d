"""What can be wrong with a file in a run's folder, and the check of its inputs against run.json."""

import hashlib
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any

from gavebench.config.schema import Config
from gavebench.printed.published import PublishedRow
from gavebench.results.as_configured import other_published_lines, other_settings
from gavebench.results.published import Agreement
from gavebench.store.folder import INFO
from gavebench.store.info import RunInfo
from gavebench.system.digests import file_digest, sha256_of


class Flaw(Enum):
    """A kind of fault in a file. report/file_faults.py has the words for each."""

    UNREADABLE = auto()
    NO_TABLE = auto()
    NO_HEADER = auto()
    UNKNOWN_TABLE = auto()
    NO_CELL = auto()
    NOT_READ = auto()
    NOT_OF_THE_RUN = auto()
    MISSING_TABLE = auto()
    ENTRIES = auto()
    STRAY = auto()
    BOLD = auto()
    NO_MARK = auto()
    CHANGED = auto()
    INVALID_CONFIG = auto()
    OTHER_CONFIG = auto()
    OTHER_CELL = auto()
    OTHER_PUBLISHED = auto()


# These leave something unchecked. Any other flaw shows that something is false.
_UNSEEN = (Flaw.UNREADABLE, Flaw.NO_TABLE, Flaw.NO_HEADER, Flaw.UNKNOWN_TABLE, Flaw.NO_CELL, Flaw.NOT_READ)

Fault = tuple[Flaw, *tuple[Any, ...]]
"""A flaw, and the facts that say where it is."""


@dataclass(frozen=True)
class FileCheck:
    """The faults of an output, of an input, or of a line of published values that no cell is for."""

    name: str
    faults: list[Fault]

    @property
    def verdict(self) -> Agreement:
        if not self.faults:
            return Agreement.AGREES
        if all(flaw in _UNSEEN for flaw, *_ in self.faults):
            return Agreement.NOT_CHECKED
        return Agreement.DIFFERS


def check_input(name: str, path: Path, digest: str) -> FileCheck:
    """Check that a file is the one that the run was made with."""
    if _has_digest(path, digest):
        return FileCheck(name, [])
    return FileCheck(name, [(Flaw.CHANGED,)])


def _has_digest(path: Path, digest: str) -> bool:
    # A file that was only read has a shorter digest.
    if sha256_of(path) == digest or file_digest(path) == digest:
        return True
    data = path.read_bytes()
    is_binary = b"\0" in data
    if is_binary:
        return False
    # Git and mail programs may change a text's line ends.
    unix_text = data.replace(b"\r\n", b"\n")
    windows_text = unix_text.replace(b"\n", b"\r\n")
    return any(hashlib.sha256(text).hexdigest() == digest for text in (unix_text, windows_text))


def check_config(by_digest: FileCheck, kept: Config | None, own: Config | None) -> FileCheck:
    """Compare the config that the folder has `kept` with the run's `own`, in run.json. None is an invalid config.

    The check `by_digest` cannot show a change that was made in run.json, or in both files.
    """
    if kept is None or own is None:
        return FileCheck(by_digest.name, [(Flaw.INVALID_CONFIG,)])
    differing_keys = [key for key, value in own if getattr(kept, key) != value]
    if differing_keys:
        return FileCheck(by_digest.name, [(Flaw.OTHER_CONFIG, differing_keys)])
    return by_digest


def check_cells(info: RunInfo, published: list[PublishedRow] | None) -> FileCheck:
    """Check each cell of run.json against the config, and against the file of published values."""
    faults: list[Fault] = []
    for cell in info.cells:
        keys = other_settings(cell, info.config)
        if info.is_from_verify and cell.published:  # it may have been fixed at the published parameters
            keys = [key for key in keys if key != "parameters"]
        if keys:
            faults.append((Flaw.OTHER_CELL, cell.name, keys))
        if published:
            for line in other_published_lines(cell, published):
                faults.append((Flaw.OTHER_PUBLISHED, cell.name, line))
    return FileCheck(INFO, faults)
