"""Why `verify` finds that a cell differs, or has not checked it, in words."""

from gavebench.parameters.notation import outcome_text, settings_text
from gavebench.report.document import joined
from gavebench.report.printed_values import difference
from gavebench.report.rounding import range_text
from gavebench.results.checks import Check, Obstacle
from gavebench.results.published import Agreement
from gavebench.results.sameness import Difference
from gavebench.store import Cell, Outcome

_OBSTACLES = {
    Obstacle.NEEDS_CODE: "it needs the author's code, which runs only with --run-code",
    Obstacle.CODE_NOT_KEPT: "it needs the author's code, which the folder lacks or which cannot be loaded",
    Obstacle.FILES_NOT_SHARED: "it gives another result here, and may need {}, which the folder lacks",
    Obstacle.COMPUTED_VALUES: "it gives another result here, and its script computes {} anew",
    Obstacle.OUTSIDE: "it gives another result here, and depends on the author's environment or on another program",
    Obstacle.NOT_RUN: "the run has no result for it",
    Obstacle.NO_PARAMETERS: "its parameters are not printed, and only a sweep finds them",
    Obstacle.NOTHING_TO_JUDGE: "nothing is printed that can be judged",
    Obstacle.LOW_STEP_LIMIT: "the config's max_iter is below the number of steps that the paper says it exceeds",
    Obstacle.DEPENDS_ON_TIME: "the time limit was reached, which depends on the machine",
    Obstacle.ERROR: "its solve ended in an error",
    Obstacle.NOT_RUN_AGAIN: "the new run has no result for it",
    Obstacle.EARLIER_MARK: "its mark † does not follow this release's rule",
    Obstacle.OTHER_RELEASE: "version {} made the run, and this release may solve it in another way",
    Obstacle.PACKAGE_ONLY_THERE: "its method takes another path without {}, which cannot be used here",
    Obstacle.PACKAGE_ONLY_HERE: "its method takes another path with {}, which the run was made without",
}
"""The `names` of the check fill the braces."""


def reason(check: Check) -> str:
    """Say why a cell has its verdict, and whether rounding explains it. The text is empty if the cell agrees."""
    if check.obstacle is not None:
        return _obstacle_text(check, check.obstacle)

    text = _difference_text(check)
    sensitivity = check.sensitivity
    if sensitivity is None or check.verdict is Agreement.AGREES:
        return text
    if check.broken_rule:
        return f"{text}; the stored solve contradicts itself, since {check.broken_rule}"
    if check.verdict is Agreement.ROUNDING:
        return f"{text}; {range_text(sensitivity)}"
    if sensitivity.is_steady:
        return text
    return f"{text}; {range_text(sensitivity)}, which does not explain it"


def _obstacle_text(check: Check, obstacle: Obstacle) -> str:
    if obstacle is Obstacle.FILES_NOT_KEPT:
        cell = check.row.cell
        matrix_files = [str(cell.parameters[name]) for name in cell.matrix_digests]
        files = dict.fromkeys([*cell.problem.files.values(), *matrix_files])
        return f"it needs {joined(files)}, and the folder lacks a file or it has changed"
    text = _OBSTACLES[obstacle].format(joined(check.names))
    if check.found is not None and check.found.message:
        text += f" ({check.found.message})"
    return text


def _difference_text(check: Check) -> str:
    stored = check.expected
    found = check.found
    if stored is not None and check.better_point is not None:
        better = _point_text(check.better_point)
        return f"its optimum is {_point_text(stored)}, but its own sweep has the better {better}"
    if stored is not None and check.is_off_the_grid:
        return f"its optimum is {_point_text(stored)}, which is no point of its sweep"
    if check.verdict is Agreement.AGREES or found is None:
        return ""
    if stored is None:  # the check is against a published value
        return difference(check.row)
    if check.other_value is not None:
        return _other_value_text(check.other_value)
    if found.parameters != stored.parameters:
        return f"the stored run has {_point_text(stored)}; we now find {_point_text(found)}"

    text = f"the stored run has {outcome_text(stored)}; we now find {outcome_text(found)}"
    change = _change_text(stored, found, check.row.cell)
    if change:
        text += f" ({change})"
    return text


def _other_value_text(value: Difference) -> str:
    ours = "none" if value.ours is None else f"{value.ours:.6g}"
    return f"the stored run has {value.theirs:.6g} for {value.name}; we now find {ours}"


def _change_text(stored: Outcome, found: Outcome, cell: Cell) -> str:
    """Point to what has changed, since the rounded IT and RES of the two results may look the same."""
    if not found.met_test:
        return ""
    if stored.met_test:
        solved_before = stored.solved_count(cell)
        solved_now = found.solved_count(cell)
        if solved_now != solved_before:
            return f"{solved_now} solved for {solved_before}"
        if found.it != stored.it:
            more_steps = (found.it or 0) - (stored.it or 0)
            return f"IT {more_steps:+.4g}"
    if not stored.res or found.res is None:
        return ""

    text = f"RES {found.res / stored.res - 1:+.1%}"
    for name, total in found.counts.items():
        if total != stored.counts.get(name):
            text += f", {name} {total:.10g} for {stored.counts.get(name, 0):.10g}"
    return text


def _point_text(outcome: Outcome) -> str:
    """Give a result with its parameters, as in "ω = 5 with IT 12, RES 3.10e-07"."""
    parameters = settings_text(outcome.parameters)
    if not parameters:
        return f"no point ({outcome.status})"
    return f"{parameters} with {outcome_text(outcome)}"
