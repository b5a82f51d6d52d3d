"""setup.tex: the paragraph on machine and protocol that a paper needs, from a run's own records."""

from collections.abc import Callable

from gavebench.report.document import joined, named, tables_text
from gavebench.report.formats.latex_text import escape
from gavebench.store.cells import Cell, Formula, FromZ, Grid, Normal, StartSpec, Uniform, Values
from gavebench.store.folder import Run
from gavebench.store.notation import count, symbol, value_text
from gavebench.store.rows import Row, own_rows

_RESIDUALS = {
    "relative": r"\|Ax - B|x| - b\|_2 / \|b\|_2",
    "absolute": r"\|Ax - B|x| - b\|_2",
    "complementarity": r"\|\min(z, Mz + q)\|_2",
    "step": r"\|v^{k} - v^{k-1}\|_2",
    "error": r"\|v - v^*\|_2 / \|v^*\|_2",
}
_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "cvxopt": "CVXOPT", "numba": "Numba"}


def setup_paragraph(run: Run, rows: list[Row]) -> str:
    cells = [row.cell for row in own_rows(rows)]
    sentences = [
        _machine(run),
        f"The start is {_by_cell(cells, lambda cell: _start(cell.start))}.",
        f"An iteration stops {_by_cell(cells, _stopping)}.",
        "IT is the number of steps.",
    ]
    if others := [cell for cell in cells if not cell.method.iterates_on_x and not isinstance(cell.start, FromZ)]:
        which = joined(list(dict.fromkeys(escape(named(cell.method), may_wrap=True) for cell in others)))
        sentences.insert(2, f"For {which} that is the start of the method's own variable.")
    if any(cell.stopping.test in ("step", "error") for cell in cells):
        sentences.append("Here $v$ is $z$ for a linear complementarity problem, and $x$ otherwise.")
    sentences += _parameters(cells, rows)
    if random := [cell for cell in cells if cell.problem.instances > 1]:
        instances = _by_cell(random, lambda cell: f"{cell.problem.instances} random instances", among=cells)
        sentences.append(f"Entries are means over the solved ones of {instances}.")
    if timed := [row for row in rows if row.times()]:
        sentences.append(_timing(timed))
    return "\\begin{sloppypar}\n" + "\n".join(sentences) + "\n\\end{sloppypar}\n"


def _machine(run: Run) -> str:
    machine = run.info.machine
    parts = [count(machine.cores, "core")] if machine.cores else []
    if machine.memory:
        parts.append(f"{machine.memory / 2**30:.0f} GiB of memory")
    hardware = f"{machine.cpu or 'an unnamed processor'} ({', '.join(parts)})".removesuffix(" ()")
    software = [f"gavebench {run.info.code.version}", machine.python]
    software += [f"{_LIBRARIES.get(name, name)} {each}" for name, each in machine.libraries.items() if each != "absent"]
    system = f" under {machine.system}" if machine.system else ""
    return escape(
        f"The experiments ran on {hardware}{system}, with {joined(list(filter(None, software)))}.", may_wrap=True
    )


def _by_cell(cells: list[Cell], describe: Callable[[Cell], str], among: list[Cell] | None = None) -> str:
    """One phrase if it holds for all cells, and else each phrase with where it holds."""
    groups: dict[str, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(describe(cell), []).append(cell)
    return "; ".join(f"{text}{_where(own, among or cells)}" for text, own in groups.items())


def _where(own: list[Cell], cells: list[Cell]) -> str:
    if len(own) == len(cells):
        return ""
    tables, methods = sorted({cell.table for cell in own}), {cell.method.label: cell.method for cell in own}
    if sum(cell.table in tables for cell in cells) == len(own):
        return f" in {tables_text(tables)}"
    labels = joined([escape(named(method), may_wrap=True) for method in methods.values()])
    if sum(cell.method.label in methods for cell in cells) == len(own):
        return f" for {labels}"
    if len(tables) == 1 or sum(cell.table in tables and cell.method.label in methods for cell in cells) == len(own):
        return f" for {labels} in {tables_text(tables)}"
    phrases = []
    for table in tables:
        phrases.append(_where([cell for cell in own if cell.table == table], cells))
    return " and".join(phrases)


def _number(value: float) -> str:
    digits, _, exponent = f"{value:.10g}".partition("e")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits} \times {power}"


def _start(start: StartSpec | None, name: str = "x") -> str:
    match start:
        case None:
            return "$x^0 = 0$"
        case FromZ():
            return _start(start.z, "z")
        case Uniform():
            return f"${name}^0$ uniform in $[{_number(start.low)}, {_number(start.high)}]$ from seed {start.seed}"
        case Normal():
            moments = f"mean ${_number(start.mean)}$ and standard deviation ${_number(start.deviation)}$"
            return f"${name}^0$ normal with {moments} from seed {start.seed}"
        case list():
            entries = r",\allowbreak ".join(map(_number, start * 2 if len(start) < 4 else start))
            return rf"${name}^0 = ({entries}, \ldots)^T$"
    return f"${name}^0 = A^{{-1}}b$"


def _stopping(cell: Cell) -> str:
    rule = cell.stopping
    residual = _RESIDUALS.get(rule.test, rf"\mbox{{{escape(rule.test)}}}")
    limit = f"{rule.max_iter} steps" + (f" or {rule.time_limit:g}~s" if rule.time_limit else "")
    return rf"when $\mathrm{{RES}} = {residual} \le {_number(rule.tol)}$, or after {limit}"


def _parameters(cells: list[Cell], rows: list[Row]) -> list[str]:
    sentences = []
    if swept := [cell for cell in cells if cell.swept]:
        grids = _by_cell(swept, lambda cell: _listed(cell, cell.swept))
        most_solved = "solves the most instances, then " if any(cell.problem.instances > 1 for cell in swept) else ""
        sentences.append(f"The parameters marked ``exp'' were swept: {grids}.")
        sentences.append(
            f"We kept the point that {most_solved}takes the fewest steps; ties went to the least final RES, "
            "and then to the first point in this order."
        )
        if doubtful := sum(row.ruled_out is False for row in rows):
            sentences.append(f"In {doubtful} of {count(len(swept), 'sweep')} not every point was ruled out.")
    if derived := [cell for cell in cells if cell.formulas]:
        formulas = _by_cell(derived, lambda cell: _listed(cell, list(cell.formulas)), cells)
        sentences.append(f"We set {formulas}.")
    return sentences


def _listed(cell: Cell, names: list[str]) -> str:
    return joined([_values(name, cell.parameters[name]) for name in names])


def _values(name: str, values: Values) -> str:
    letter = escape(symbol(name), may_wrap=True)
    if isinstance(values, Formula):
        return rf"{letter} $=$ \texttt{{{escape(values.formula, may_wrap=True)}}}"
    if isinstance(values, Grid):
        return (
            f"{letter} from ${_number(values.start)}$ to ${_number(values.stop)}$ in steps of ${_number(values.step)}$"
        )
    assert isinstance(values, list)
    return rf"{letter} in \{{{', '.join(escape(value_text(value)) for value in values)}\}}"


def _timing(timed: list[Row]) -> str:
    repeats = sorted({len(row.times()) for row in timed})
    runs = f"{repeats[0]} to {repeats[-1]} runs" if len(repeats) > 1 else f"{repeats[0]} runs"
    threads = sorted({row.cell.threads for row in timed})
    thread_count = count(threads[0], "thread") if len(threads) == 1 else f"{threads[0]} to {threads[-1]} threads"
    taken = "from one run" if repeats == [1] else f"the median of {runs}"
    return (
        f"CPU is the elapsed time in seconds of a whole solve, set-up and factorization included, {taken} "
        f"on {thread_count}. "
        "The solves ran one at a time after a warm-up, with nothing kept from one to the next."
    )
