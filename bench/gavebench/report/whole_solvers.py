"""What a reader must know of whole solvers, in sentences for a table's note, setup.tex and `verify`."""

from collections.abc import Callable, Iterable

from gavebench.grouping import grouped
from gavebench.report.document import joined
from gavebench.results import Row
from gavebench.results.fairness import has_unseen_test, have_one_language, stops_late


def on_whole_solvers(rows: list[Row]) -> list[str]:
    """Empty if the rows have no whole solver."""
    sentences = []
    if labels := _labels(rows, lambda row: row.cell.method.is_whole):
        sentences.append(f"For {labels}, IT is the function's own count, and RES is computed from what it returns.")
    if labels := _labels(rows, has_unseen_test):
        sentences.append(f"The last step of {labels} is not seen, so that RES is the true relative residual.")
    sentences += on_own_starts(rows)
    if labels := _labels(rows, lambda row: row.cell.method.has_own_tol):
        sentences.append(f"For {labels}, the function has its own tolerance.")
    if labels := _labels(rows, stops_late):
        sentences.append(f"For {labels}, the function goes on after our test is met, so its own test is stricter.")
    return sentences + on_languages(rows)


def on_own_starts(rows: list[Row]) -> list[str]:
    labels = _labels(rows, lambda row: row.cell.method.has_own_start)
    return [f"For {labels}, the function has its own start."] if labels else []


def on_languages(rows: list[Row]) -> list[str]:
    labels = _labels(rows, lambda row: row.cell.method.language == "octave")
    if not labels:
        return []
    if have_one_language(rows):
        return [f"{labels} ran in GNU Octave."]
    return [f"{labels} ran in GNU Octave, and times in two languages are not compared."]


def on_undecided(rows: list[Row]) -> list[str]:
    """Why a claim about these methods may be undecided."""
    sentences = []
    if labels := _labels(rows, lambda row: row.cell.method.is_whole):
        sentences.append(f"For {labels}, IT is the function's own count, so a difference of one step decides nothing.")
    if labels := _labels(rows, lambda row: row.cell.method.has_own_tol):
        sentences.append(f"Nobody wins against {labels}, whose own tolerance may be stricter.")
    if labels := _labels(rows, stops_late):
        sentences.append(f"Nobody wins against {labels}, whose own test is stricter than the study's.")
    if labels := _labels(rows, has_unseen_test):
        sentences.append(f"We cannot see whether {labels} stops by our test, so its IT and CPU decide nothing.")
    if not have_one_language(rows):
        sentences.append("Times in two languages decide nothing.")
    return sentences


def on_missing_histories(rows: list[Row]) -> list[str]:
    labels = _labels(rows, lambda row: row.cell.method.is_whole)
    return [f"No history for {labels}: a whole solver shows none of its steps."] if labels else []


def on_loops_in_a_step(rows: list[Row]) -> list[str]:
    """A step that solves every problem at once, with no factorization and no count, may hide a whole loop."""
    sentences = []
    steps = [row for row in rows if row.cell.method.digest and not row.cell.method.is_whole and row.is_run]
    for label, own in grouped(steps, lambda row: row.label).items():
        if all(row.is_solved and row.outcome.it == 1 and not any(row.outcome.counts.values()) for row in own):
            sentences.append(
                f"{label} solves every problem in one step, with no factorization and no count. "
                "If that step is a whole loop, register_solver may be what you want."
            )
    return sentences


def _labels(rows: Iterable[Row], is_meant: Callable[[Row], bool]) -> str:
    labels = dict.fromkeys(row.label for row in rows if is_meant(row))
    return joined(labels) if labels else ""
