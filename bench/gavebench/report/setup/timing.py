"""The sentences of setup.tex on how CPU was measured, and on what bold type marks."""

from collections.abc import Iterator

from gavebench.parameters.notation import count
from gavebench.report.document import joined
from gavebench.report.formats.latex_text import escape
from gavebench.report.setup.scopes import Scopes
from gavebench.report.timings import invalid_times, percent, unsure_problems
from gavebench.results import Results
from gavebench.results.accuracy import Accuracy
from gavebench.results.fairness import have_one_language

_UNITS = {"s": "seconds", "ms": "milliseconds"}
_PROTOCOL = "The solves ran one at a time and from scratch, after a warm-up"
_TRIMMED = "trimmed by a quarter at each end"
_FEWEST_TO_TRIM = 4  # a quarter is rounded down


def on_timing(results: Results, scopes: Scopes) -> Iterator[str]:
    """Say what CPU is, how it was measured and how sure it is. A run without times gets no sentence."""
    accuracy = results.accuracy
    if not accuracy.timed:
        return
    unit = scopes.choice(lambda cell: _UNITS[results.info.tables[cell.table].time_unit])
    threads = _range_in_words([row.cell.threads for row in accuracy.timed], "thread")
    yield f"CPU is the elapsed time of a whole solve on {threads}, set-up and factorization included, in {unit}."

    repeats = [len(row.repeats) for row in accuracy.timed]
    if max(repeats) == 1:
        yield f"{_PROTOCOL}, and each was timed once."
    else:
        is_paired = results.info.has_rounds and accuracy.has_ratios
        if is_paired:
            yield f"{_PROTOCOL}, in rounds in which the methods on a problem took turns to go first."
        else:
            yield f"{_PROTOCOL}."
        yield _on_estimate(accuracy, repeats)
        yield from _on_steadiness(accuracy, scopes, is_paired)
    for sentence in invalid_times(accuracy.timed):
        yield escape(sentence, may_wrap=True)


def _range_in_words(numbers: list[int], noun: str) -> str:
    """Say "one run", "5 runs" or "5 to 9 runs"."""
    least = min(numbers)
    greatest = max(numbers)
    if least < greatest:
        return f"{least} to {greatest} {noun}s"
    if least == 1:
        return f"one {noun}"
    return count(least, noun)


def _on_estimate(accuracy: Accuracy, repeats: list[int]) -> str:
    """Say which statistic of the repeated times the tables show."""
    runs = _range_in_words(repeats, "run")
    statistic = accuracy.timed[0].shown_statistic
    if not statistic.has_known_error:
        return f"We report the {statistic.noun} of {runs}."

    corrections = []
    if accuracy.has_ratios:
        corrections.append("corrected for the speed of each round")
    if min(repeats) >= _FEWEST_TO_TRIM:
        corrections.append(_TRIMMED)
    elif max(repeats) >= _FEWEST_TO_TRIM:
        corrections.append(f"{_TRIMMED} where there are at least {_FEWEST_TO_TRIM}")
    if corrections:
        return f"We report the geometric mean of {runs}, {joined(corrections)}."
    return f"We report the geometric mean of {runs}."


def _on_steadiness(accuracy: Accuracy, scopes: Scopes, is_paired: bool) -> Iterator[str]:
    """Say how much a repetition of the run would change the ratios of times."""
    if accuracy.typical_move is None:
        return
    move = escape(percent(accuracy.typical_move))
    ratios = "ratios of two times"
    if not accuracy.timed[0].shown_statistic.has_known_error:
        ratios = "ratios of two methods' trimmed geometric means, by which we judge their speed,"

    if not accuracy.has_a_steady_problem:
        if is_paired:
            yield f"No problem had steady times, so a repetition may change {ratios} by {move} or more."
        else:
            yield "No problem had steady times."
        return
    if is_paired:
        yield f"A repetition would change most {ratios} by less than {move}."
    unsure = unsure_problems(accuracy)
    if unsure:
        tables = scopes.tables({row.cell.table for row in accuracy.much_worse})
        yield f"The times of {count(len(unsure), 'problem')} in {tables} are much less sure than the others."


def on_bold_type(results: Results) -> Iterator[str]:
    """Say what bold type marks, in the tables that use it."""
    layouts = {table.layout for table in results.info.tables.values() if table.bold}
    compares_methods = any(layout != "parameter" for layout in layouts)
    if compares_methods:
        has_instances = any(row.cell.problem.instances > 1 for row in results.own)
        solve = "solve the most instances of" if has_instances else "solve"
        marked = "the least IT, and each CPU within noise of the least"
        yield f"Among the methods that {solve} a problem, bold type marks {marked}."
        if any(row.cell.method.is_whole for row in results.own):
            yield "It marks no lead of one step over another way of counting."
        if not have_one_language(results.own):
            yield "It marks no CPU where the methods are in two languages."
    if "parameter" in layouts:
        yield "In a table over the values of a parameter, bold type marks the best entries of each column."
