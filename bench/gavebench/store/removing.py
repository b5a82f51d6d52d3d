"""Take a run out of its folder. It is set aside, and only `clean` removes it for good."""

import re
from pathlib import Path

from gavebench.store.folder import (
    INFO,
    RECORDS,
    holds_run,
    input_copies,
    remove_records,
    replace_run,
    require_no_strays,
)
from gavebench.store.outputs import SUBFOLDERS, written_comparison, written_outputs
from gavebench.system.ownership import OwnFiles

DISCARDED = "discarded"  # by --fresh
SUPERSEDED = "superseded"  # by a change that dropped work
_EARLIER = "earlier-"


def set_aside(folder: Path, subfolder: str) -> tuple[int, int]:
    """Copy the stored work, even a damaged one, to a run of its own. Returns how many cells and records it has.

    The run that was set aside before moves on to `earlier-1` in that subfolder, the next to `earlier-2`, and so on.
    """
    records = _records_in(folder)
    if records:
        target = folder / subfolder
        OwnFiles(folder).require_inside([f"{subfolder}/{INFO}", f"{subfolder}/{RECORDS}"])
        if holds_run(target):
            replace_run(_unused_subfolder(target), (target / INFO).read_bytes(), _records_in(target))
            _remove_outputs(OwnFiles(target), inputs=[])
        else:
            require_no_strays(target)
        replace_run(target, (folder / INFO).read_bytes(), records)
    keys = re.findall(rb'"cell": ?("(?:[^"\\]|\\.)*")', records)
    return len(set(keys)), len(keys)


def remove_run(folder: Path) -> None:
    """Remove the run, and the runs that it has set aside. Every file of the user's stays. The caller holds it."""
    for subfolder in (DISCARDED, SUPERSEDED):
        for earlier in sorted((folder / subfolder).glob(f"{_EARLIER}*")):
            _remove_set_aside(folder, f"{subfolder}/{earlier.name}")
        _remove_set_aside(folder, subfolder)
    own = OwnFiles(folder)
    _remove_outputs(own, input_copies(own))
    remove_records(folder)


def _remove_set_aside(folder: Path, name: str) -> None:
    own = OwnFiles(folder)
    own.require_inside([f"{name}/{INFO}"] if (folder / name).is_dir() else [])
    if holds_run(folder / name):
        _remove_outputs(OwnFiles(folder / name), inputs=[])
        remove_records(folder / name)
        own.remove_leftovers([name])


def _remove_outputs(own: OwnFiles, inputs: list[str]) -> None:
    own.remove([*written_outputs(own), *written_comparison(own), *inputs])
    own.remove_leftovers([*SUBFOLDERS, ""])


def _records_in(folder: Path) -> bytes:
    return (folder / RECORDS).read_bytes() if (folder / RECORDS).exists() else b""


def _unused_subfolder(folder: Path) -> Path:
    taken = {path.name.lower() for path in folder.iterdir()}
    number = 1
    while f"{_EARLIER}{number}" in taken:
        number += 1
    return folder / f"{_EARLIER}{number}"
