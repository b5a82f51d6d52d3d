"""Why a run has not succeeded. With any fault, the exit status is 1."""

from dataclasses import dataclass

from gavebench.results import Results, Row, Source
from gavebench.results.published import Agreement, agrees, printed_verdicts


@dataclass(frozen=True)
class Faults:
    differing: list[Row]
    """From their published values."""
    failed: list[Row]
    not_run: list[Row]
    unchecked: int
    """Published rows that seem meant for a cell, and cannot be checked."""
    unlike_the_original: bool
    """Whether it was made from a run's folder, and something differs from that run or could not be compared."""

    def __bool__(self) -> bool:
        return bool(self.differing or self.failed or self.not_run or self.unchecked or self.unlike_the_original)


def faults_of(results: Results) -> Faults:
    """A cell that is not run counts only if the latest command asked for it.

    A failure is a result, and no fault, if the config says that it may be or if the paper prints it too. The same
    holds if only rounding stands between it and the paper's result.
    """
    asked = {cell.key for cell in results.info.cells}.difference(results.info.not_asked)
    verdicts = printed_verdicts(results)
    printed_failures = {row.cell.key for row, verdict in verdicts.items() if verdict.is_accepted and not row.is_solved}

    def has_failed(row: Row) -> bool:
        is_unchecked = row.source is Source.PUBLISHED and row.is_run and not row.is_answered
        if is_unchecked or row.has_error or any(each.message for each in row.measured):
            return True
        is_excused = row.cell.method.may_fail or row.cell.key in printed_failures or agrees(row) is not None
        return row.is_run and not row.is_solved and not is_excused

    return Faults(
        differing=[row for row, verdict in verdicts.items() if verdict is Agreement.DIFFERS],
        failed=list(filter(has_failed, results.rows)),
        not_run=[row for row in results.rows if row.cell.key in asked and not row.is_timed],
        unchecked=results.info.faulty_rows,
        unlike_the_original=bool(results.info.original and results.info.original.findings),
    )
