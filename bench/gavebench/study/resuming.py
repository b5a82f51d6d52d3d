"""Join a new plan to the run that a folder already holds, or refuse."""

from pathlib import Path

from gavebench.errors import InputError
from gavebench.store.cells import Cell
from gavebench.store.folder import Run
from gavebench.store.records import RunInfo

_NUMERICAL_LIBRARIES = ("numpy", "scipy", "cvxopt", "numba")


def merge(stored: Run, new: RunInfo, folder: Path) -> RunInfo:
    """`new`, plus every stored cell that has work in it."""
    old = stored.info
    worked = {cell.key: cell for cell in old.cells if cell.key in stored.records.keys}
    if not worked:
        return new
    if cause := _conflict(old.model_copy(update={"cells": list(worked.values())}), new):
        raise InputError(f"{folder} holds work {cause}. Choose another --out, or add --fresh to discard that work")

    planned = {cell.key: cell for cell in new.cells}
    cells = {cell.key: cell for cell in old.cells if cell.key in worked or cell.key in planned} | planned
    cases = [cell.case for cell in cells.values()]
    return new.model_copy(
        update={
            "cells": sorted(cells.values(), key=lambda cell: (cell.table, cases.index(cell.case), cell.problem.n)),
            "tables": old.tables | new.tables,
            "machine": new.machine.model_copy(update={"label": new.machine.label or old.machine.label}),
            "starts": old.starts + new.starts,
        }
    )


def _conflict(old: RunInfo, new: RunInfo) -> str | None:
    if old.machine.id != new.machine.id:
        return f"from another machine ({old.machine.label or old.machine.cpu or 'unnamed'})"
    if old.code.digest != new.code.digest:
        return f"from other numerical code (gavebench {old.code.version}, digest {old.code.digest})"
    for name in _NUMERICAL_LIBRARIES:
        if (version := old.machine.libraries.get(name)) != new.machine.libraries.get(name):
            return f"from other numerical code ({name} {version})"

    problems = {cell.table: _subject(cell) for cell in old.cells}
    settings = {cell.key: cell.settings for cell in old.cells}
    for cell in new.cells:
        if problems.get(cell.table) not in (None, _subject(cell)):
            return f"on another problem as Table {cell.table}"
        for name, stored in settings.get(cell.key, {}).items():
            if stored != cell.settings.get(name):
                change = (
                    "its code differs"
                    if name == "method"
                    else f"{name} was {stored}, and is now {cell.settings.get(name)}"
                )
                return f"with other settings for {cell.name}: {change}"
    return None


def _subject(cell: Cell) -> object:
    """What all cells of a table share. A later run may add cases to it."""
    parameters = cell.problem.parameters | dict.fromkeys(cell.case, "varies")
    return cell.problem.model_copy(update={"parameters": parameters}).identity_at_any_size
