"""The sentences of setup.tex on how CPU was measured, and on what bold type marks."""

from collections.abc import Iterator

from gavebench.parameters.notation import count
from gavebench.report.formats.latex_text import escape
from gavebench.report.setup.scopes import Scopes
from gavebench.report.timings import invalid_times, percent, unsure_problems
from gavebench.results import Results
from gavebench.results.accuracy import Accuracy
from gavebench.results.fairness import have_one_language

_UNITS = {"s": "seconds", "ms": "milliseconds"}
_TRIMMED = "trimmed by a quarter at each end"
_FEWEST_TO_TRIM = 4  # a quarter is rounded down


def on_timing(results: Results, scopes: Scopes) -> Iterator[str]:
    accuracy = results.accuracy
    if not accuracy.timed:
        return
    unit = scopes.choice(lambda cell: _UNITS[results.info.tables[cell.table].time_unit])
    threads = _range([row.cell.threads for row in accuracy.timed], "thread")
    yield f"CPU is the elapsed time of a whole solve on {threads}, set-up and factorization included, in {unit}."

    repeats = [len(row.repeats) for row in accuracy.timed]
    protocol = "The solves ran one at a time and from scratch, after a warm-up"
    if max(repeats) == 1:
        yield f"{protocol}, and each was timed once."
    else:
        is_paired = results.info.has_rounds and accuracy.has_ratios
        turns = ", in rounds in which the methods on a problem took turns to go first" if is_paired else ""
        yield f"{protocol}{turns}."
        yield _estimate(accuracy, repeats)
        yield from _steadiness(accuracy, scopes, is_paired)
    for sentence in invalid_times(accuracy.timed):
        yield escape(sentence, may_wrap=True)


def _range(numbers: list[int], noun: str) -> str:
    if min(numbers) < max(numbers):
        return f"{min(numbers)} to {max(numbers)} {noun}s"
    return f"one {noun}" if numbers[0] == 1 else count(numbers[0], noun)


def _estimate(accuracy: Accuracy, repeats: list[int]) -> str:
    runs = _range(repeats, "run")
    statistic = accuracy.timed[0].shown_statistic
    if not statistic.has_known_error:
        return f"We report the {statistic.noun} of {runs}."
    changes = []
    if accuracy.has_ratios:
        changes.append("corrected for the speed of each round")
    if min(repeats) >= _FEWEST_TO_TRIM:
        changes.append(_TRIMMED)
    elif max(repeats) >= _FEWEST_TO_TRIM:
        changes.append(f"{_TRIMMED} where there are at least {_FEWEST_TO_TRIM}")
    mean = f"We report the geometric mean of {runs}"
    return f"{mean}, {' and '.join(changes)}." if changes else f"{mean}."


def _steadiness(accuracy: Accuracy, scopes: Scopes, is_paired: bool) -> Iterator[str]:
    if accuracy.typical_move is None:
        return
    move = escape(percent(accuracy.typical_move))
    subject = "ratios of two times"
    if not accuracy.timed[0].shown_statistic.has_known_error:
        subject = "ratios of two methods' trimmed geometric means, by which we judge their speed,"
    if not accuracy.has_a_steady_problem:
        effect = f", so a repetition may change {subject} by {move} or more" if is_paired else ""
        yield f"No problem had steady times{effect}."
        return
    if is_paired:
        yield f"A repetition would change most {subject} by less than {move}."
    if unsure := unsure_problems(accuracy):
        tables = scopes.tables({row.cell.table for row in accuracy.much_worse})
        yield f"The times of {count(len(unsure), 'problem')} in {tables} are much less sure than the others."


def on_bold_type(results: Results) -> Iterator[str]:
    layouts = {table.layout for table in results.info.tables.values() if table.bold}
    if layouts - {"parameter"}:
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
