"""Why a run has not succeeded. With any fault, the exit status is 1."""

from collections.abc import Collection
from dataclasses import dataclass

from gavebench.methods.statuses import ERROR
from gavebench.results.frame import Results
from gavebench.results.published import agrees
from gavebench.results.rows import Row


@dataclass(frozen=True)
class Faults:
    differing: list[Row]
    """From their published values."""
    failed: list[Row]
    not_run: list[Row]
    unchecked: int
    """Published rows that seem meant for a cell, and cannot be checked."""

    def __bool__(self) -> bool:
        return bool(self.differing or self.failed or self.not_run or self.unchecked)


def faults_of(results: Results, asked: Collection[str] | None = None) -> Faults:
    """A cell that is not run counts only if it is among the keys `asked` for.

    A failure is a result, and no fault, if the config says that it may be or if the paper prints it too.
    """
    printed_failures = {row.cell.key for row in results.published if agrees(row) and not row.is_solved}
    failed, not_run = [], []
    for row in results.rows:
        is_asked = asked is None or row.cell.key in asked
        if is_asked and not (row.is_run and row.is_timed):
            not_run.append(row)
        if row.is_run and not row.is_solved and agrees(row) is None:
            is_excused = row.cell.method.may_fail or row.cell.key in printed_failures
            if row.outcome.status == ERROR or not is_excused:
                failed.append(row)
        elif any(each.message for each in row.measured):
            failed.append(row)
    differing = [row for row in results.published if agrees(row) is False]
    return Faults(differing, failed, not_run, results.info.faulty_rows)
