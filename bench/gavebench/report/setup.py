"""setup.tex: the paragraph on machine and protocol that a paper needs, from a run's own records."""

from collections.abc import Callable

from gavebench.config.values import Entries, FromZ, Grid, Normal, Start, Uniform, Values
from gavebench.grouping import grouped
from gavebench.parameters.notation import count, symbol, value_text
from gavebench.report.document import joined, named, tables_text
from gavebench.report.formats.latex_math import formula, number
from gavebench.report.formats.latex_text import escape
from gavebench.report.timings import invalid_times, percent, unsure_problems
from gavebench.results import Results
from gavebench.store import Cell, RunInfo

_RESIDUALS = {
    "relative": r"\|Ax - B|x| - b\|_2 / \|b\|_2",
    "absolute": r"\|Ax - B|x| - b\|_2",
    "complementarity": r"\|\min(z, Mz + q)\|_2",
    "step": r"\|v^{k} - v^{k-1}\|_2",
    "error": r"\|v - v^*\|_2 / \|v^*\|_2",
}
_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "cvxopt": "CVXOPT", "numba": "Numba"}
_RATE = r"The rate is $(\mathrm{RES}_k / \mathrm{RES}_j)^{1/(k - j)}$, where $k$ is IT and $j = \lfloor k/2 \rfloor$."
_MOST_ROWS = 8  # of one tabular, which cannot break across columns


def setup_paragraph(results: Results) -> str:
    cells, info = [row.cell for row in results.own], results.info
    sentences = [_machine(info), f"The start is {_by_cell(cells, lambda cell: _start(cell.start))}."]
    if others := [cell for cell in cells if not cell.method.iterates_on_x and not isinstance(cell.start, FromZ)]:
        sentences.append(f"For {_labels(others)} that is the start of the method's own variable.")
    sentences += [f"An iteration stops {_stopping(cells)}.", "IT is the number of steps."]
    if any(cell.stopping.test in ("step", "error") for cell in cells):
        sentences.append("Here $v$ is $z$ for a linear complementarity problem, and $x$ otherwise.")
    if any("rate" in table.columns for table in info.tables.values()):
        sentences.append(_RATE)
    if described := [cell for cell in cells if _problem(cell)]:
        sentences.append(f"The problems have {_by_cell(described, _problem, cells)}.")
    if random := [cell for cell in cells if cell.problem.instances > 1]:
        instances = _by_cell(random, lambda cell: f"{cell.problem.instances} random instances", cells)
        sentences.append(f"Entries are means over the solved ones of {instances}; each instance has the next seed.")
    grids, table = _grids(cells)
    sentences += [*grids, *_choice(results), *_timing(results)]
    if table:
        sentences.append("The parameters are as follows, where $a:h:b$ runs from $a$ to $b$ in steps of $h$.")
    return "\\begin{sloppypar}\n" + "\n".join(sentences) + "\n\\end{sloppypar}\n" + table


def _machine(info: RunInfo) -> str:
    machine = info.machine
    parts = [count(machine.cores, "core")] if machine.cores else []
    if machine.memory:
        parts.append(f"{machine.memory / 2**30:.0f} GiB of memory")
    hardware = (machine.cpu or "an unnamed processor") + (f" ({', '.join(parts)})" if parts else "")
    software = [f"gavebench {info.code.version}", machine.python]
    software += [f"{_LIBRARIES.get(name, name)} {each}" for name, each in machine.libraries.items() if each != "absent"]
    system = f" under {machine.system}" if machine.system else ""
    return escape(f"The experiments ran on {hardware}{system}, with {joined(filter(None, software))}.", may_wrap=True)


def _by_cell(cells: list[Cell], describe: Callable[[Cell], str], among: list[Cell] | None = None) -> str:
    """Each phrase with where it holds. One that holds for most cells comes first, and needs no place."""
    groups = sorted(grouped(cells, describe).items(), key=lambda group: -len(group[1]))
    if among is None and len(groups) > 1 and len(groups[0][1]) > len(cells) / 2:
        return f"{groups[0][0]}, but " + joined(f"{text}{_where(own, cells)}" for text, own in groups[1:])
    return "; ".join(f"{text}{_where(own, among or cells)}" for text, own in groups)


def _where(own: list[Cell], cells: list[Cell]) -> str:
    tables, cases = {cell.table for cell in own}, {cell.case_key: cell.case_text for cell in own}
    labels = {cell.method.label for cell in own}
    in_tables = [cell for cell in cells if cell.table in tables]
    in_cases = [cell for cell in in_tables if cell.case_key in cases]
    if len(own) == len(cells):
        return ""
    if len(own) == len(in_tables):
        return f" in {tables_text(tables)}"
    if len(own) == sum(cell.method.label in labels for cell in cells):
        return f" for {_labels(own)}"
    if len(own) == sum(cell.method.label in labels for cell in in_tables):
        return f" for {_labels(own)} in {tables_text(tables)}"
    if len(tables) > 1:
        return " and".join(_where([cell for cell in own if cell.table == table], cells) for table in sorted(tables))
    methods = "" if len(own) == len(in_cases) else f" for {_labels(own)}"
    return f"{methods} in {tables_text(tables)} ({escape('; '.join(cases.values()), may_wrap=True)})"


def _labels(cells: list[Cell]) -> str:
    return joined(dict.fromkeys(escape(named(cell.method), may_wrap=True) for cell in cells))


def _start(start: Start | None) -> str:
    if isinstance(start, FromZ):
        return _vector("z^0", start.z)
    return "$x^0 = 0$" if start is None else _vector("x^0", start)


def _vector(name: str, given: Entries | str) -> str:
    match given:
        case Uniform():
            return f"${name}$ uniform in $[{number(given.low)}, {number(given.high)}]$ from seed {given.seed}"
        case Normal():
            moments = f"mean ${number(given.mean)}$ and standard deviation ${number(given.deviation)}$"
            return f"${name}$ normal with {moments} from seed {given.seed}"
        case list():
            entries = r",\allowbreak ".join(map(number, given * 2 if len(given) < 4 else given))
            return rf"${name} = ({entries}, \ldots)^T$"
    return f"${name} = A^{{-1}}b$"


def _stopping(cells: list[Cell]) -> str:
    def residual(cell: Cell) -> str:
        rule = cell.stopping
        if cell.test_digest or rule.test not in _RESIDUALS:
            return rf"RES, by the test ``{escape(rule.test)}'', is at most ${number(rule.tol)}$"
        is_known = len({each.stopping.test for each in cells}) == 1 and rule.tol != usual_tol
        return rf"$\mathrm{{RES}} {'' if is_known else f'= {_RESIDUALS[rule.test]} '}\le {number(rule.tol)}$"

    def limit(cell: Cell) -> str:
        rule = cell.stopping
        return f"{rule.max_iter} steps" + (f" or {rule.time_limit:g}~s" if rule.time_limit else "")

    usual_tol = max(grouped(cells, lambda cell: cell.stopping.tol).items(), key=lambda group: len(group[1]))[0]
    return f"when {_by_cell(cells, residual)}, or after {_by_cell(cells, limit)}"


def _problem(cell: Cell) -> str:
    """All that the caption may not show."""
    problem, is_captioned = cell.problem, ("mu",) if cell.problem.family in ("example1", "example2") else ()
    values = {name: each for name, each in problem.parameters.items() if name not in (*cell.case, *is_captioned)}
    parts = [_values(name, each) for name, each in (values | problem.defaults).items()]
    if problem.solution is not None:
        parts.append("the solution " + _vector("v^*", problem.solution))
    if problem.rhs is not None:
        parts.append(_vector("b", problem.rhs))
    return joined(parts)


def _grids(cells: list[Cell]) -> tuple[list[str], str]:
    """One grid makes a sentence, and anything more a table."""

    def parameters(cell: Cell) -> str:
        given = cell.axes | cell.method.defaults
        formulas = [f"{_letter(name)}~$= {formula(text)}$" for name, text in cell.formulas.items()]
        return ", ".join([*(_values(name, values) for name, values in given.items()), *formulas])

    with_parameters = [cell for cell in cells if parameters(cell)]
    if not with_parameters:
        return [], ""
    first = with_parameters[0]
    if len(grouped(with_parameters, parameters)) == 1 and first.swept == [*first.parameters, *first.method.defaults]:
        grids = joined(_values(name, values, in_words=True) for name, values in first.parameters.items())
        return [f"The parameters marked ``exp'' were swept: {grids}."], ""
    lines = []
    for text, own in grouped(with_parameters, parameters).items():
        for tables, same in grouped(grouped(own, lambda cell: cell.method.label).values(), _table_numbers).items():
            lines.append(rf"{_labels([each[0] for each in same])} & {tables} & {text} \tabularnewline")
    columns = "".join(rf"p{{{share}\linewidth}}" for share in (0.24, 0.18, 0.48))
    start = r"\begin{center}\small\setlength{\tabcolsep}{0.015\linewidth}", rf"\begin{{tabular}}{{{columns}}}"
    parts = []
    for top in range(0, len(lines), _MOST_ROWS):
        rows = [r"\raggedright " + line.replace(" & ", r" & \raggedright ") for line in lines[top : top + _MOST_ROWS]]
        parts += [*start, r"\toprule", r"Method & Tables & Parameters \\", r"\midrule"]
        parts += [*rows, r"\bottomrule", r"\end{tabular}\end{center}"]
    return [], "\n".join(parts) + "\n"


def _table_numbers(cells: list[Cell]) -> str:
    return ", ".join(map(str, sorted({cell.table for cell in cells})))


def _letter(name: str) -> str:
    return escape(symbol(name), may_wrap=True)


def _values(name: str, values: Values, in_words: bool = False) -> str:
    if isinstance(values, Grid):
        start, step, stop = number(values.start), number(values.step), number(values.stop)
        if in_words:
            return f"{_letter(name)} from ${start}$ to ${stop}$ in steps of ${step}$"
        return f"{_letter(name)}~$= {start}{{:}}{step}{{:}}{stop}$"
    texts = [_value(each) for each in (values if isinstance(values, list) else [values])]
    return (
        rf"{_letter(name)}~in \{{{', '.join(texts)}\}}"
        if isinstance(values, list)
        else f"{_letter(name)}~$=$ {texts[0]}"
    )


def _value(value: object) -> str:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return f"${number(float(str(value)))}$" if is_number else escape(value_text(value), may_wrap=True)


def _choice(results: Results) -> list[str]:
    if not (swept := [row for row in results.own if row.cell.swept]):
        return []
    most_solved = "solves the most instances, then " if any(row.cell.problem.instances > 1 for row in swept) else ""
    sentences = [
        f"We kept the point that {most_solved}takes the fewest steps; ties went to the least final RES, "
        "and then to the first point in this order."
    ]
    by_count = [row.cell for row in swept if row.cell.minimize in row.outcome.counts]
    for name, own in grouped(by_count, lambda cell: cell.minimize).items():
        sentences.append(f"For {_labels(own)} the least count ``{escape(name)}'' came before the fewest steps.")
    if doubtful := sum(not row.ruled_out for row in swept):
        sentences.append(f"In {doubtful} of {count(len(swept), 'sweep')} not every point was ruled out.")
    return sentences


def _timing(results: Results) -> list[str]:
    if not (timed := [row for row in results.rows if row.repeats]):
        return []
    repeats, threads = sorted({len(row.repeats) for row in timed}), sorted({row.cell.threads for row in timed})
    runs = f"{repeats[0]} to {repeats[-1]} runs" if len(repeats) > 1 else f"{repeats[0]} runs"
    thread_count = count(threads[0], "thread") if len(threads) == 1 else f"{threads[0]} to {threads[-1]} threads"
    taken = "from one run" if repeats == [1] else f"the {timed[0].statistic} of {runs}"
    sentences = [
        f"CPU is the elapsed time in seconds of a whole solve, set-up and factorization included, {taken} "
        f"on {thread_count}. "
        "The solves ran one at a time after a warm-up, each with a new instance of its method.",
        *(escape(sentence, may_wrap=True) for sentence in invalid_times(timed)),
    ]
    if results.info.has_rounds and results.accuracy.has_ratios and repeats != [1]:
        sentences.append("All methods on one problem were timed side by side, equally often, taking turns to go first.")
        move = percent(results.accuracy.typical_move or 0)
        sentences.append(escape(f"A second run would change most ratios of two CPU entries by less than {move}."))
    if unsure := unsure_problems(results.accuracy):
        sentences.append(f"The times of {count(len(unsure), 'problem')} are much less sure.")
    if any(table.bold for table in results.info.tables.values()):
        sentences.append("Bold type marks the least IT and CPU, and any time within noise of the least.")
    return sentences
