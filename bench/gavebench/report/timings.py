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
_MOST_PERCENT = 70
"""A greater change is given as a factor."""


def invalid_times(rows: list[Row]) -> list[str]:
    """Return a sentence for each method whose times do not count, because it had an unfair advantage."""
    advantage_by_label = {row.label: row.advantage for row in rows if row.repeats}
    sentences = []
    for label, advantage in advantage_by_label.items():
        if advantage:
            sentences.append(f"The CPU of {label} is not valid: {_ADVANTAGES[advantage]}.")
    return sentences


def on_timings(accuracy: Accuracy) -> list[Block]:
    """Answer the page's question "Can I trust these timings?"."""
    if not accuracy.timed:
        return [Paragraph("Nothing has been timed.")]
    statistic = accuracy.timed[0].shown_statistic
    fewest_samples = min(len(row.repeats) for row in accuracy.timed)
    text = f"Each time is the {statistic.noun} of {fewest_samples} or more samples."
    if accuracy.yardstick:
        text += f" A fixed piece of work beside each solve, the yardstick, took {yardstick_text(accuracy.yardstick)}."
    return [*accuracy_line(accuracy), Paragraph(text)]


def accuracy_line(accuracy: Accuracy) -> list[Block]:
    """Say in one paragraph how far the times may be off. There is none if nothing has been timed."""
    if not accuracy.timed:
        return []
    move = accuracy.typical_move
    if move is None:
        return [Paragraph("Each CPU time is one sample, so we cannot say how good it is.")]

    sentences = []
    statistic = accuracy.timed[0].shown_statistic
    if statistic.has_known_error:
        subject = "Ratios of CPU" if accuracy.has_ratios else "CPU times"
    else:
        sentences.append(f"The tables show {statistic.noun} times, whose error is not known.")
        subject = "The paired estimates of their ratios" if accuracy.has_ratios else "Their trimmed means"

    if not accuracy.has_a_steady_problem:
        sentences.append(f"{subject} may be off by {percent(move)} or more: no problem had steady times.")
        sentences.append("Use --retime on an idle machine.")
        return [Paragraph(" ".join(sentences))]

    if accuracy.has_ratios:
        sentences.append(f"{subject} are good to about {percent(move)}.")
    else:
        sentences.append(f"{subject} are good to about {percent(move)}, if the machine keeps its speed.")
    problems = unsure_problems(accuracy)
    if problems:
        sentences.append(f"Much less sure: {some_of(problems, most=6)}. Use --retime to measure them again.")
    return [Paragraph(" ".join(sentences))]


def unsure_problems(accuracy: Accuracy) -> list[str]:
    """Name each problem whose times are much less sure than the run's others, with the cause in brackets."""
    unsure_rows = [row for row in accuracy.timed if row in accuracy.much_worse]
    names = []
    for rows in grouped(unsure_rows, lambda row: row.cell.place).values():
        slowness = max(accuracy.slowness(row) for row in rows)
        if slowness > 1:
            cause = f"the machine was {slowness:.1f} times slower"
        elif any(row.was_disturbed for row in rows):
            cause = "the machine was busy"
        else:
            cause = percent(max(accuracy.moves[row] for row in rows))
        names.append(f"{rows[0].cell.problem_name} ({cause})")
    return names


def percent(move: float) -> str:
    """Write a change of a time's logarithm as "5%", or as "a factor of 2.0" if it is large."""
    percentage = 100 * math.expm1(move)
    if percentage > _MOST_PERCENT:
        return f"a factor of {math.exp(move):.1f}"
    return f"{round(percentage)}%"
