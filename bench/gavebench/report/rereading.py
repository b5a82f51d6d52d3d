"""Read the files in a run's folder again, and check that their tables show what the records give."""

from pathlib import Path

from gavebench.errors import InputError
from gavebench.files.text import read_text
from gavebench.report.expected_files import ExpectedFiles
from gavebench.results import Results
from gavebench.results.files import Fault, FileCheck, Flaw
from gavebench.store import Outcome, Records, Run
from gavebench.store.outputs import named_like_outputs


def check_outputs(results: Results, folder: Path) -> list[FileCheck]:
    """Check each file of the folder that holds a table."""
    usual, *alternatives = [ExpectedFiles(reading) for reading in _readings_of(results)]
    checks = []
    for name in _names_to_check(folder, usual):
        try:
            faults = _faults_of(folder, name, usual, alternatives)
        except InputError as error:
            faults = [(Flaw.UNREADABLE, error)]
        checks.append(FileCheck(name, faults))
    return checks


def _names_to_check(folder: Path, expected: ExpectedFiles) -> list[str]:
    """List the files that the records give, and any others that a reader would take for their tables or data."""
    names = {name for name in expected.names if (folder / name).exists()}
    for name in named_like_outputs(folder):
        if name.endswith(".csv") or name.startswith("tables/"):
            names.add(name)
    return sorted(names)


def _faults_of(folder: Path, name: str, usual: ExpectedFiles, alternatives: list[ExpectedFiles]) -> list[Fault]:
    """A file is right if it agrees with any reading of the records. If not, it has the faults of the usual one."""
    path = folder / name
    if not path.is_file():
        raise InputError("it is no plain file")
    text = read_text(path, fallback="cp1252")
    faults = usual.faults(name, text)
    if not faults:
        return []
    for alternative in alternatives:
        if not alternative.faults(name, text):
            return []
    return faults


def _readings_of(results: Results) -> list[Results]:
    """List the ways in which a true table may show these records, since releases differ. The first is the usual way."""
    spellings = [results.run]
    if any(cell.matrix_digests or "shift" in cell.parameters for cell in results.info.cells):
        spellings.append(_with_shifts_as_in_the_config(results.run))

    readings = []
    for spelling in spellings:
        run = _with_bold_type(spelling)
        readings.append(Results(run))
        strict_run = _with_the_stricter_mark(run)
        if strict_run is not None:
            readings.append(Results(strict_run))
    return readings


def _with_shifts_as_in_the_config(run: Run) -> Run:
    """A table may write a shift as mathematics, or as the config does."""
    cells = []
    for cell in run.info.cells:
        method = cell.method.model_copy(update={"has_shift": False})
        cells.append(cell.model_copy(update={"method": method, "matrix_digests": {}}))
    info = run.info.model_copy(update={"cells": cells})
    return Run(info, run.records)


def _with_bold_type(run: Run) -> Run:
    """An author may add bold type to any table, so we need to know where it would be right."""
    tables = {number: table.model_copy(update={"bold": True}) for number, table in run.info.tables.items()}
    info = run.info.model_copy(update={"tables": tables})
    return Run(info, run.records)


def _with_the_stricter_mark(run: Run) -> Run | None:
    """Drop each unit below 1, which gives the stricter rule for the mark †. Return None if there is no such unit."""
    records = []
    for record in run.records.in_order:
        if isinstance(record, Outcome) and (record.unit or 1) < 1:
            record = record.model_copy(update={"unit": None})
        records.append(record)
    if records == run.records.in_order:
        return None
    return Run(run.info, Records(records))
