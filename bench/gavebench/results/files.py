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


_UNSEEN = Flaw.UNREADABLE, Flaw.NO_TABLE, Flaw.NO_HEADER, Flaw.UNKNOWN_TABLE, Flaw.NO_CELL, Flaw.NOT_READ
Fault = tuple[Flaw, *tuple[Any, ...]]
"""A flaw, and the facts that say where it is."""


@dataclass(frozen=True)
class FileCheck:
    """Of an output, an input, or a line of published values that no cell is for."""

    name: str
    faults: list[Fault]

    @property
    def verdict(self) -> Agreement:
        if any(flaw not in _UNSEEN for flaw, *_ in self.faults):
            return Agreement.DIFFERS
        return Agreement.NOT_CHECKED if self.faults else Agreement.AGREES


def check_input(name: str, path: Path, digest: str) -> FileCheck:
    """Git and mail programs may change a text's line ends. A file that was only read has a shorter digest."""
    if sha256_of(path) == digest or file_digest(path) == digest:
        return FileCheck(name, [])
    data = path.read_bytes()
    texts = [] if b"\0" in data else [data.replace(b"\r\n", b"\n").replace(b"\n", end) for end in (b"\n", b"\r\n")]
    is_same = any(hashlib.sha256(text).hexdigest() == digest for text in texts)
    return FileCheck(name, [] if is_same else [(Flaw.CHANGED,)])


def check_config(by_digest: FileCheck, kept: Config | None, own: Config | None) -> FileCheck:
    """A digest cannot show a change that was made in run.json, or in both files. None is a config that is invalid."""
    if kept is None or own is None:
        return FileCheck(by_digest.name, [(Flaw.INVALID_CONFIG,)])
    keys = [key for key, value in own if vars(kept)[key] != value]
    return FileCheck(by_digest.name, [(Flaw.OTHER_CONFIG, keys)]) if keys else by_digest


def check_cells(info: RunInfo, published: list[PublishedRow] | None) -> FileCheck:
    faults: list[Fault] = []
    for cell in info.cells:
        keys = other_settings(cell, info.config)
        if info.is_from_verify and cell.published:  # it may have been fixed at the published parameters
            keys = [key for key in keys if key != "parameters"]
        if keys:
            faults.append((Flaw.OTHER_CELL, cell.name, keys))
        if published:
            faults += [(Flaw.OTHER_PUBLISHED, cell.name, line) for line in other_published_lines(cell, published)]
    return FileCheck(INFO, faults)
