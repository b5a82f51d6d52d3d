"""What a reader must know of whole solvers, in sentences for a table's note, setup.tex and `verify`.

Each function returns a list of sentences, which is empty where there is nothing to say.
"""

from collections.abc import Callable

from gavebench.grouping import grouped
from gavebench.report.document import joined
from gavebench.results import Row
from gavebench.results.fairness import has_unseen_test, have_one_language, stops_late


def on_whole_solvers(rows: list[Row]) -> list[str]:
    """Say how the numbers of whole solvers differ from those of other methods."""
    sentences = _about(
        rows, _is_whole, "For {labels}, IT is the function's own count, and RES is computed from what it returns."
    )
    sentences += _about(
        rows, has_unseen_test, "The last step of {labels} is not seen, so that RES is the true relative residual."
    )
    sentences += on_own_starts(rows)
    sentences += _about(rows, _has_own_tol, "For {labels}, the function has its own tolerance.")
    sentences += _about(
        rows, stops_late, "For {labels}, the function goes on after our test is met, so its own test is stricter."
    )
    sentences += on_languages(rows)
    return sentences


def on_own_starts(rows: list[Row]) -> list[str]:
    """Name the solvers that do not take the study's start."""
    return _about(rows, lambda row: row.cell.method.has_own_start, "For {labels}, the function has its own start.")


def on_languages(rows: list[Row]) -> list[str]:
    """Name the solvers that ran in Octave."""
    if have_one_language(rows):
        sentence = "{labels} ran in GNU Octave."
    else:
        sentence = "{labels} ran in GNU Octave, and times in two languages are not compared."
    return _about(rows, lambda row: row.cell.method.language == "octave", sentence)


def on_undecided(rows: list[Row]) -> list[str]:
    """Say why a claim about these methods may be undecided."""
    sentences = _about(
        rows, _is_whole, "For {labels}, IT is the function's own count, so a difference of one step decides nothing."
    )
    sentences += _about(rows, _has_own_tol, "Nobody wins against {labels}, whose own tolerance may be stricter.")
    sentences += _about(rows, stops_late, "Nobody wins against {labels}, whose own test is stricter than the study's.")
    sentences += _about(
        rows, has_unseen_test, "We cannot see whether {labels} stops by our test, so its IT and CPU decide nothing."
    )
    if not have_one_language(rows):
        sentences.append("Times in two languages decide nothing.")
    return sentences


def on_missing_histories(rows: list[Row]) -> list[str]:
    """Say why a figure of RES against the step lacks some methods."""
    return _about(rows, _is_whole, "No history for {labels}: a whole solver shows none of its steps.")


def on_loops_in_a_step(rows: list[Row]) -> list[str]:
    """Warn of a user's step that may hide a whole loop, since it solves every problem at once and counts nothing."""
    users_rows = [row for row in rows if row.cell.method.digest and not row.cell.method.is_whole and row.is_run]
    sentences = []
    for label, label_rows in grouped(users_rows, lambda row: row.label).items():
        if all(_is_solved_without_work(row) for row in label_rows):
            sentences.append(
                f"{label} solves every problem in one step, with no factorization and no count. "
                "If that step is a whole loop, register_solver may be what you want."
            )
    return sentences


def _about(rows: list[Row], applies_to: Callable[[Row], bool], sentence: str) -> list[str]:
    """Fill in the labels of the rows to which a sentence applies. If it applies to none, leave it out."""
    labels = joined(dict.fromkeys(row.label for row in rows if applies_to(row)))
    if not labels:
        return []
    return [sentence.format(labels=labels)]


def _is_whole(row: Row) -> bool:
    return row.cell.method.is_whole


def _has_own_tol(row: Row) -> bool:
    return row.cell.method.has_own_tol


def _is_solved_without_work(row: Row) -> bool:
    return row.is_solved and row.outcome.it == 1 and not any(row.outcome.counts.values())
