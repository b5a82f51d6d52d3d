"""What all tables share is said in short sentences. What differs goes into one small table."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from gavebench.config.values import is_random
from gavebench.grouping import grouped
from gavebench.parameters.notation import count, symbol
from gavebench.report.document import joined, named
from gavebench.report.formats.latex_text import escape
from gavebench.report.setup import settings
from gavebench.report.setup.families import LCPS, built_in_family, statements
from gavebench.report.setup.machine import machine_sentence
from gavebench.report.timings import invalid_times, percent, unsure_problems
from gavebench.results import Results, Source
from gavebench.results.accuracy import Accuracy
from gavebench.results.estimates import Statistic
from gavebench.store import Cell, RunInfo

Describe = Callable[[Cell], str]
_EQUATION = "The problems have the form $Ax - B|x| = b$, with $n$ unknowns."
_LCP = (
    r"A linear complementarity problem asks for $z \ge 0$ with $Mz + q \ge 0$ and $z^T(Mz + q) = 0$. "
    "It has that form with $A = M + I$, $B = M - I$, $b = q$ and $z = |x| - x$."
)
_EIGENVALUES = (
    r"$\lambda_{\min}$ and $\lambda_{\max}$ are the extreme eigenvalues of the symmetric part of $A$, "
    "or of $M$ for a modulus method and for projected SOR."
)
_DEFINITIONS = {
    "rate": r"The rate is $(\mathrm{RES}_k / \mathrm{RES}_j)^{1/(k - j)}$, "
    r"where $k$ is IT and $j = \lfloor k/2 \rfloor$.",
    "error": "The error is the largest entry of the difference from the known solution.",
    "nu": r"We write $\nu = \|A^{-1}\|_2$.",
    "lambda_min": _EIGENVALUES,
    "lambda_max": _EIGENVALUES,
}
_MOST_ROWS = 8  # of one tabular, which cannot break across columns


def setup_paragraph(results: Results) -> str:
    cells, info = [row.cell for row in results.own], results.info
    lcps = {row.cell.case_place for row in results.rows for each in row.solutions if each.complementarity is not None}
    lcps |= {cell.case_place for cell in cells if "M" in cell.problem.files or built_in_family(cell.problem) in LCPS}

    def unknown(cell: Cell) -> str:
        return "z" if cell.case_place in lcps else "x"

    by_count = {row.cell.key for row in results.own if row.cell.swept and row.minimized != "it"}

    def aim(cell: Cell) -> str:
        return f"the least count ``{escape(cell.minimize)}'' before the fewest steps" if cell.key in by_count else ""

    sentences, differing = [machine_sentence(info), _EQUATION, _LCP if lcps else "", *_families(cells, info)], []
    for sentence, describe in (
        ("We take {}.", lambda cell: settings.problem(cell, unknown(cell))),
        ("Each problem has {}.", settings.instances),
        ("The start is {}.", settings.start),
        ("The residual is {}.", lambda cell: settings.residual(cell, unknown(cell))),
        ("An iteration stops when {}.", settings.tolerance),
        ("An iteration takes {}.", settings.limit),
        ("We use {}.", settings.parameters),
        ("The search looks for {}.", aim),
    ):
        if len(phrases := set(map(describe, cells))) > 1:
            differing.append(describe)
        elif phrase := phrases.pop():
            sentences.append(sentence.format(phrase))
    sentences += [*_symbols(cells, info), *_choice(results, bool(by_count)), *_timing(results)]
    if differing:
        sentences.append("The further settings are as follows.")
    text = "\n".join(filter(None, sentences))
    return f"\\begin{{sloppypar}}\n{text}\n\\end{{sloppypar}}\n{_table(_lines(cells, differing, info))}"


def _families(cells: list[Cell], info: RunInfo) -> Iterator[str]:
    """Each statement once, with the tables of which it is true. Where a table's cases differ, those are named."""
    tables = grouped(cells, lambda cell: cell.table)
    uses = Counter(each for cell in cells for each in statements(cell.problem))
    for statement in sorted(uses, key=lambda each: uses[each] < len(cells)):  # those on every problem come first
        own = grouped((cell for cell in cells if statement in statements(cell.problem)), lambda cell: cell.table)
        whole = [number for number in own if len(own[number]) == len(tables[number])]
        places = [_references(whole, info, noun=True)] if whole else []
        for number in (number for number in own if number not in whole):
            cases = dict.fromkeys(f"``{escape(cell.case_text, may_wrap=True)}''" for cell in own[number])
            places.append(f"{joined(cases)} of {_references([number], info, noun=True)}")
        yield f"In {'each problem' if len(whole) == len(tables) else joined(places)}, {statement}."


def _symbols(cells: list[Cell], info: RunInfo) -> Iterator[str]:
    yield "IT is the number of steps."
    if any(cell.stopping.test == "step" for cell in cells):
        yield "The index $k$ counts them."
    if others := [cell for cell in cells if not cell.method.iterates_on_x and "x^0" in settings.start(cell)]:
        yield f"For {_labels(others)}, $x^0$ is the start of the method's own variable."
    if any(is_random(cell.start) for cell in cells):
        yield "A random start is independent of the problem, even where both have the same seed."
    if any(cell.problem.instances > 1 for cell in cells):
        yield "Each random instance has the next seed, and an entry is the mean over the instances that were solved."
    used = [name for table in info.tables.values() for name in table.columns]
    used += [name for cell in cells for name in cell.quantities if name != "nu"]  # a formula is set without ν
    yield from dict.fromkeys(_DEFINITIONS[name] for name in used if name in _DEFINITIONS)


def _lines(cells: list[Cell], differing: list[Describe], info: RunInfo) -> list[tuple[str, str, str]]:
    """The tables, the case or the methods, and their settings. Equal lines are joined."""
    phrases: dict[tuple[int, str, str], list[str]] = {}
    for number, of_table in grouped(cells, lambda cell: cell.table).items():
        for describe in differing:
            for (case, method), phrase in _where_it_holds(of_table, describe).items():
                phrases.setdefault((number, case, method), []).extend([phrase] if phrase else [])
    texts = {place: "; ".join(own) for place, own in phrases.items() if own}
    tables = grouped(texts, lambda place: (*place[1:], texts[place]))
    same = grouped(tables, lambda line: (tuple(number for number, *_ in tables[line]), line[0], line[2]))
    lines = []
    for (numbers, case, text), own in sorted(same.items(), key=lambda group: bool(group[1][0][1])):
        methods = joined(method for _, method, _ in own)
        lines.append((_references(numbers, info), ": ".join(filter(None, [case, methods])), text))
    return lines


def _where_it_holds(cells: list[Cell], describe: Describe) -> dict[tuple[str, str], str]:
    """Of one table, by case and method. Either is empty if the phrase does not depend on it."""
    for by_case, by_method in ((False, False), (False, True), (True, False), (True, True)):
        cases = [escape(cell.case_text, may_wrap=True) if by_case else "" for cell in cells]
        methods = [_labels([cell]) if by_method else "" for cell in cells]
        pairs = list(zip(zip(cases, methods, strict=True), map(describe, cells), strict=True))
        has_one_phrase_a_place = len(set(pairs)) == len(dict(pairs))
        if has_one_phrase_a_place and (by_method or describe is not settings.parameters):
            break
    return dict(pairs)


def _table(lines: list[tuple[str, str, str]]) -> str:
    if any(subject for _, subject, _ in lines):
        header, shares = "Table & For & Settings", [0.15, 0.28, 0.48]
        body = [[tables, subject or "all", phrases] for tables, subject, phrases in lines]
    else:
        header, shares = "Table & Settings", [0.15, 0.79]
        body = [[tables, phrases] for tables, _, phrases in lines]
    columns, text = "".join(rf"p{{{share}\linewidth}}" for share in shares), ""
    for top in range(0, len(body), _MOST_ROWS):
        rows = [" & ".join(rf"\raggedright {each}" for each in line) for line in body[top : top + _MOST_ROWS]]
        parts = [r"\begin{center}\small\setlength{\tabcolsep}{0.015\linewidth}", rf"\begin{{tabular}}{{{columns}}}"]
        parts += [r"\toprule", rf"{header} \\", r"\midrule", *(rf"{row} \tabularnewline" for row in rows)]
        text += "\n".join([*parts, r"\bottomrule", r"\end{tabular}\end{center}"]) + "\n"
    return text


def _references(numbers: Iterable[int], info: RunInfo, noun: bool = False) -> str:
    names = [_table_name(number, info) for number in sorted(numbers)]
    return f"{'Table' if len(names) == 1 else 'Tables'}~{joined(names)}" if noun else ", ".join(names)


def _table_name(number: int, info: RunInfo) -> str:
    """An author's own tables shift the numbers. So a table is named by its label or, if it has none, by its caption."""
    table = info.tables[number]
    if table.float:
        return rf"\ref{{tab:results-{number}}}"
    name = f"``{escape(table.caption, may_wrap=True)}''"
    is_shared = sum(each.caption == table.caption for each in info.tables.values()) > 1
    return f"{name} (table-{number}.tex)" if is_shared else name


def _labels(cells: list[Cell]) -> str:
    return joined(dict.fromkeys(escape(named(cell.method), may_wrap=True) for cell in cells))


def _choice(results: Results, names_a_count: bool) -> Iterator[str]:
    if not (swept := [row for row in results.own if row.cell.swept]):
        return
    marked = joined(dict.fromkeys(escape(f"{symbol(name)}_exp") for row in swept for name in row.cell.swept))
    most_solved = "solves the most instances, and then " if any(row.cell.problem.instances > 1 for row in swept) else ""
    yield "We searched the given values of the parameters for each method and problem."
    opening = "Unless another count is named, we" if names_a_count else "We"
    yield f"{opening} report the point that {most_solved}takes the fewest steps, and write it as {marked}."
    yield "Ties went to the least final RES, and then to the first point in the order given."
    if any(row.source is Source.PUBLISHED for row in results.published):
        yield "A table at published parameters has those in place of ours."
    if doubtful := sum(not row.ruled_out for row in swept):
        yield f"In {doubtful} of {count(len(swept), 'such sweep')}, not every point was ruled out."


def _timing(results: Results) -> Iterator[str]:
    if not (timed := results.accuracy.timed):
        return
    repeats, threads = sorted({len(row.repeats) for row in timed}), sorted({row.cell.threads for row in timed})
    runs = f"{repeats[0]} to {repeats[-1]} runs" if len(repeats) > 1 else f"{repeats[0]} runs"
    thread_count = count(threads[0], "thread") if len(threads) == 1 else f"{threads[0]} to {threads[-1]} threads"
    yield "CPU is the elapsed time in seconds of a whole solve, set-up and factorization included."
    statistic = timed[0].shown_statistic
    accuracy = results.accuracy
    if repeats == [1]:
        yield f"It is from one run on {thread_count}."
    elif not statistic.has_known_error:
        yield f"It is the {statistic.noun} of {runs} on {thread_count}."
    elif accuracy.has_ratios:
        yield f"It is estimated from {runs} on {thread_count}."
    else:
        yield f"It is the geometric mean of {runs} on {thread_count}, trimmed by a quarter at each end."
    yield "The solves ran one at a time after a warm-up, each with a new instance of its method."
    if results.info.has_rounds and accuracy.has_ratios and repeats != [1]:
        yield "All methods on one problem were timed side by side in rounds, equally often, taking turns to go first."
        yield from _on_pairing(accuracy, statistic)
    if not accuracy.has_a_steady_problem:
        yield "No problem had steady times."
    elif unsure := unsure_problems(accuracy):
        tables = _references({row.cell.table for row in accuracy.much_worse}, results.info, noun=True)
        yield f"The times of {count(len(unsure), 'problem')} in {tables} are much less sure than the others."
    yield from (escape(sentence, may_wrap=True) for sentence in invalid_times(timed))
    layouts = {table.layout for table in results.info.tables.values() if table.bold}
    if layouts - {"parameter"}:
        solve = "solve the most instances of" if any(row.cell.problem.instances > 1 for row in timed) else "solve"
        yield f"Among the methods that {solve} a problem, bold type marks the least IT and the least CPU."
        yield "Any CPU within noise of the least is bold too."
    if "parameter" in layouts:
        yield "In a table over the values of a parameter, bold type marks the best entries of each column."


def _on_pairing(accuracy: Accuracy, statistic: Statistic) -> Iterator[str]:
    """How the paired estimate is made, and how good it is."""
    yield "We take each time as the product of its method's cost and its round's speed."
    how = "We estimate both by means of logarithms, trimmed by a quarter at each end"
    if statistic.has_known_error:
        yield f"{how}, and report each method's time at the typical round."
        subject = "CPU entries"
    else:
        yield f"{how}, and use those estimates to judge which method is faster."
        subject = "such estimates"
    move = escape(percent(accuracy.typical_move or 0))
    if accuracy.has_a_steady_problem:
        yield f"A second run would change most ratios of two {subject} by less than {move}."
    else:
        yield f"A second run may change the ratio of two {subject} by {move} or more."
