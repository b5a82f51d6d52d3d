"""How good a run's CPU times are, in words."""

import math

from gavebench.grouping import grouped
from gavebench.report.document import Block, Paragraph, some_of
from gavebench.report.machines import yardstick_text
from gavebench.results import Row
from gavebench.results.accuracy import Accuracy
from gavebench.results.advantages import Advantage

_ADVANTAGES = {
    Advantage.OTHER_WORK: "its solves did not all have the same steps and counts, so it keeps work from one solve to "
    "the next, or is random",
    Advantage.KEPT_WORK: "in fresh processes its first solve took much longer than its second, so it keeps work from "
    "one solve to the next",
    Advantage.MORE_CORES: "it used more threads than the run allows, with those of its child processes",
}


def invalid_times(rows: list[Row]) -> list[str]:
    causes = {row.label: row.advantage for row in rows if row.repeats}
    return [f"The CPU of {label} is not valid: {_ADVANTAGES[cause]}." for label, cause in causes.items() if cause]


def accuracy_line(accuracy: Accuracy) -> list[Block]:
    """Empty if nothing has been timed."""
    if (move := accuracy.typical_move) is None:
        text = "Each CPU time is one sample, so we cannot say how good it is."
        return [Paragraph(text)] if accuracy.timed else []
    statistic = accuracy.timed[0].shown_statistic
    subject = "Ratios of CPU" if accuracy.has_ratios else "CPU times"
    text = ""
    if not statistic.has_known_error:
        subject = "The paired estimates of their ratios" if accuracy.has_ratios else "Their trimmed means"
        text = f"The tables show {statistic.noun} times, whose error is not known. "
    if not accuracy.has_a_steady_problem:
        text += f"{subject} may be off by {percent(move)} or more: no problem had steady times."
        return [Paragraph(f"{text} Use --retime on an idle machine.")]
    text += f"{subject} are good to about {percent(move)}"
    text += "." if accuracy.has_ratios else ", if the machine keeps its speed."
    if names := unsure_problems(accuracy):
        text += f" Much less sure: {some_of(names, 6)}. Use --retime to measure them again."
    return [Paragraph(text)]


def unsure_problems(accuracy: Accuracy) -> list[str]:
    names, unsure = [], [row for row in accuracy.timed if row in accuracy.much_worse]
    for rows in grouped(unsure, lambda row: row.cell.place).values():
        if (slowness := max(map(accuracy.slowness, rows))) > 1:
            cause = f"the machine was {slowness:.1f} times slower"
        elif any(row.was_disturbed for row in rows):
            cause = "the machine was busy"
        else:
            cause = percent(max(accuracy.moves[row] for row in rows))
        names.append(f"{rows[0].cell.problem_name} ({cause})")
    return names


def on_timings(accuracy: Accuracy) -> list[Block]:
    if not accuracy.timed:
        return [Paragraph("Nothing has been timed.")]
    fewest = min(len(row.repeats) for row in accuracy.timed)
    text = f"Each time is the {accuracy.timed[0].shown_statistic.noun} of {fewest} or more samples."
    if accuracy.yardstick:
        text += f" A fixed piece of work beside each solve, the yardstick, took {yardstick_text(accuracy.yardstick)}."
    return [*accuracy_line(accuracy), Paragraph(text)]


def percent(move: float) -> str:
    if (percent := 100 * math.expm1(move)) > 70:
        return f"a factor of {math.exp(move):.1f}"
    return f"{round(percent)}%"
