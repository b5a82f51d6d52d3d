"""The three paragraphs of setup.tex: on the problems, on the methods, and on the machine and the timing.

Each function whose name begins with `on_` or `_on_` gives whole sentences of LaTeX.
"""

from collections.abc import Iterator

from gavebench.config.values import is_random
from gavebench.parameters.notation import count, symbol
from gavebench.report.document import joined
from gavebench.report.formats.latex_text import escape
from gavebench.report.setup import families, settings
from gavebench.report.setup.machine import machine_sentence
from gavebench.report.setup.scopes import EVERYWHERE, Scopes, labels, quoted
from gavebench.report.setup.timing import on_bold_type, on_timing
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results, Row
from gavebench.store import Cell

_EQUATION = "$Ax - B|x| = b$ in $n$ unknowns"
_LCP = r"linear complementarity problems, which ask for $z \ge 0$ with $Mz + q \ge 0$ and $z^T(Mz + q) = 0$"
_LCP_AS_EQUATION = "$A = M + I$, $B = M - I$, $b = q$ and $z = |x| - x$"
_EIGENVALUES = (
    r"By $\lambda_{\min}$ and $\lambda_{\max}$ we denote the extreme eigenvalues of the symmetric part of $A$, "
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
_SHORT = 80  # characters of a clause that may share its sentence with the next

_Unknowns = dict[str, str]
"""The letter of the unknown, by the key of a cell. It is z for an LCP, and x otherwise."""


def setup_paragraph(results: Results) -> str:
    """Write the text of setup.tex. Each sentence has a line of its own."""
    scopes = Scopes([row.cell for row in results.own], results.info)
    unknowns = _unknowns(results)

    problems = [*_on_form(scopes, unknowns), *_on_data(scopes, unknowns)]
    methods = [
        *_on_methods(scopes),
        *_on_search(results, scopes),
        *_on_start_and_stop(scopes),
        _on_res_and_it(scopes, unknowns),
        *_on_other_symbols(scopes),
    ]
    methods += [escape(sentence, may_wrap=True) for sentence in on_whole_solvers(results.own)]
    machine = [machine_sentence(results.info), *on_timing(results, scopes), *on_bold_type(results)]

    paragraphs = ["\n".join(sentences) for sentences in (problems, methods, machine)]
    text = "\n\n".join(paragraphs)
    return f"\\begin{{sloppypar}}\n{text}\n\\end{{sloppypar}}\n"


def _unknowns(results: Results) -> _Unknowns:
    lcp_cases = {row.cell.case_place for row in results.rows if _is_lcp(row)}
    unknowns = {}
    for row in results.own:
        unknowns[row.cell.key] = "z" if row.cell.case_place in lcp_cases else "x"
    return unknowns


def _is_lcp(row: Row) -> bool:
    """Whether a row shows that its problem is an LCP. For a user's family, only a solve can show that."""
    problem = row.cell.problem
    if "M" in problem.files or families.built_in_family(problem) in families.LCPS:
        return True
    return any(solution.complementarity is not None for solution in row.solutions)


def _on_form(scopes: Scopes, unknowns: _Unknowns) -> Iterator[str]:
    """Say which problems are equations, and which are LCPs."""
    lcps = [cell for cell in scopes.cells if unknowns[cell.key] == "z"]
    if len(lcps) == len(scopes.cells):
        yield f"The test problems are {_LCP}."
        yield f"They are equivalent to {_EQUATION}, with {_LCP_AS_EQUATION}."
    else:
        yield f"The test problems have the form {_EQUATION}."
        if lcps:
            yield f"Those {scopes.of(lcps)} come from {_LCP}; there {_LCP_AS_EQUATION}."


def _on_data(scopes: Scopes, unknowns: _Unknowns) -> Iterator[str]:
    """Describe the problems' matrices, parameters and instances."""
    for scope, clauses in scopes.phrases(lambda cell: families.statements(cell.problem)).items():
        opening = "In each problem"
        if scope != EVERYWHERE:
            opening = scope[0].upper() + scope[1:]
        statement = clauses[-1]
        if len(clauses) > 1:
            statement = ", ".join(clauses[:-1]) + f", and {clauses[-1]}"
        yield f"{opening}, {statement}."

    values = scopes.listing(lambda cell: settings.problem(cell, unknowns[cell.key]))
    if values:
        yield f"We take {values}."
    instances = scopes.listing(settings.instances)
    if instances:
        yield f"We draw {instances}, with consecutive seeds, and report means over the instances that were solved."


def _on_methods(scopes: Scopes) -> Iterator[str]:
    """Name the methods and their parameters."""
    verb = "compare" if _count_methods(scopes.cells) > 1 else "use"
    opening = f"We {verb} {labels(scopes.cells)}"
    parameters = scopes.listing(settings.parameters, methods_first=True)
    have_all_the_same = list(scopes.phrases(settings.parameters)) == [EVERYWHERE]
    if not parameters:
        yield f"{opening}."
    elif have_all_the_same:
        yield f"{opening}, with {parameters}."
    else:
        yield f"{opening}."
        yield f"We take {parameters}."

    shift_digests = {cell.matrix_digests.get("shift") for cell in scopes.cells if cell.method.has_shift}
    shift_digests.discard(None)  # that of a shift which is not from a file
    if len(shift_digests) > 1:
        yield "The matrix $P$ is not the same in all of these."


def _on_search(results: Results, scopes: Scopes) -> Iterator[str]:
    """Say how the sweeps chose their parameters."""
    swept = [row for row in results.own if row.optimum is not None]
    if not swept:
        return
    symbols = []
    for row in swept:
        symbols += [escape(f"{symbol(name)}_exp") for name in row.cell.swept]
    reported = joined(dict.fromkeys(symbols))
    aim = "takes the fewest steps"
    if any(row.cell.problem.instances > 1 for row in swept):
        aim = f"solves the most instances and then {aim}"
    yield f"For each method and problem we search these values, and report as {reported} the choice that {aim}."

    minimizing_a_count = {row.cell.line for row in swept if row.minimized != "it"}

    def minimized_count(cell: Cell) -> list[str]:
        if cell.line in minimizing_a_count:
            return [f"the count {quoted(cell.minimize)}"]
        return []

    if minimizing_a_count:
        yield f"Before the steps, we minimise {scopes.listing(minimized_count)}."
    yield "Ties go to the least final residual, and then to the first choice in the order given."
    doubtful = [row for row in swept if not row.ruled_out]
    if doubtful:
        yield f"In {len(doubtful)} of {count(len(swept), 'sweep')}, not every other choice was ruled out."
    if results.published:
        yield "A table at published parameters uses those instead."


def _on_start_and_stop(scopes: Scopes) -> Iterator[str]:
    """Say where the iterations start, and when they stop."""
    tolerance = scopes.choice(settings.tolerance)
    limit = scopes.choice(settings.limit)
    stops = f"stops when {tolerance}, or after {limit}."
    taking_the_start = [cell for cell in scopes.cells if settings.takes_the_start(cell)]
    choosing_a_start = [cell for cell in scopes.cells if not settings.takes_the_start(cell)]

    if not choosing_a_start:
        opening = f"Each iteration starts from {_start(scopes)}"
        if len(opening) < _SHORT:
            yield f"{opening} and {stops}"
        else:
            yield f"{opening}."
            yield f"It {stops}"
        return

    if _count_methods(choosing_a_start) == 1:
        yield f"{labels(choosing_a_start)} chooses its own starting point."
    else:
        yield f"{labels(choosing_a_start)} choose their own starting points."
    if taking_the_start:
        start = _start(Scopes(taking_the_start, scopes.info))
        yield f"Each other iteration starts from {start}."
    yield f"Each iteration {stops}"


def _start(scopes: Scopes) -> str:
    """Describe the starting vectors, in words that follow "starts from"."""
    text = scopes.choice(settings.start)
    with_own_variable = [cell for cell in scopes.cells if not cell.method.iterates_on_x]
    where_x_is_another = [cell for cell in with_own_variable if "x^0" in settings.start(cell)]
    if where_x_is_another:
        text += f" (for {labels(where_x_is_another)}, $x$ stands here for the method's own variable)"
    if any(is_random(cell.start) for cell in scopes.cells):
        text += "; a random start is independent of the problem, even where both have the same seed"
    return text


def _on_res_and_it(scopes: Scopes, unknowns: _Unknowns) -> str:
    residual = scopes.choice(lambda cell: settings.residual(cell, unknowns[cell.key]))
    residual_has_k = any(cell.stopping.test == "step" for cell in scopes.cells)
    steps = "steps $k$" if residual_has_k else "steps"
    return f"Here {residual}, and IT is the number of {steps}."


def _on_other_symbols(scopes: Scopes) -> list[str]:
    """Define those further measures and quantities that the tables or the formulas use."""
    names = []
    for table in scopes.info.tables.values():
        names += table.columns
    for cell in scopes.cells:
        names += [name for name in cell.quantities if name != "nu"]  # a formula is set without ν
    definitions = [_DEFINITIONS[name] for name in names if name in _DEFINITIONS]
    return list(dict.fromkeys(definitions))


def _count_methods(cells: list[Cell]) -> int:
    return len({cell.method.label for cell in cells})
