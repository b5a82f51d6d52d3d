"""Why a run has not succeeded. With any fault, the exit status is 1."""

from dataclasses import dataclass

from gavebench.results import Results, Row, Source
from gavebench.results.published import Agreement, agrees, printed_verdicts


@dataclass(frozen=True)
class Faults:
    """All the faults of one run. It is true if there is any."""

    differing: list[Row]
    """The rows that differ from their published values."""
    failed: list[Row]
    not_run: list[Row]
    """The rows that the latest command asked for, and that lack a result or a sample."""
    unchecked: int
    """The number of published rows that seem meant for a cell, and cannot be checked."""
    unlike_the_original: bool
    """Whether it was made from a run's folder, and something differs from that run or could not be compared."""

    def __bool__(self) -> bool:
        return bool(self.differing or self.failed or self.not_run or self.unchecked or self.unlike_the_original)


def faults_of(results: Results) -> Faults:
    info = results.info
    asked_cells = {cell.key for cell in info.cells} - set(info.not_asked)
    verdicts = printed_verdicts(results)
    accepted = [row for row, verdict in verdicts.items() if verdict.is_accepted]
    excused_cells = {row.cell.key for row in accepted if not row.is_solved}
    return Faults(
        differing=[row for row, verdict in verdicts.items() if verdict is Agreement.DIFFERS],
        failed=[row for row in results.rows if _has_failed(row, excused_cells)],
        not_run=[row for row in results.rows if row.cell.key in asked_cells and not row.is_timed],
        unchecked=info.faulty_rows,
        unlike_the_original=info.original is not None and bool(info.original.findings),
    )


def _has_failed(row: Row, excused_cells: set[str]) -> bool:
    """Whether the row has a failure that counts as a fault.

    A failure is a result, and no fault, if the config says that it may be. It is none in the `excused_cells` either:
    the paper prints it too, or only rounding stands between it and the paper's result.
    """
    is_unanswered_replay = row.source is Source.PUBLISHED and row.is_run and not row.is_answered
    has_failed_measure = any(record.message for record in row.measured)
    if is_unanswered_replay or row.has_error or has_failed_measure:
        return True
    if not row.is_run or row.is_solved:
        return False
    is_judged_by_the_paper = agrees(row) is not None
    is_excused = row.cell.method.may_fail or row.cell.key in excused_cells or is_judged_by_the_paper
    return not is_excused
