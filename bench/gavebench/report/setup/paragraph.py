"""Three paragraphs: on the problems, on the methods, and on the machine and the timing."""

from collections.abc import Iterator

from gavebench.config.values import is_random
from gavebench.parameters.notation import count, symbol
from gavebench.report.document import joined
from gavebench.report.formats.latex_text import escape
from gavebench.report.setup import families, settings
from gavebench.report.setup.machine import machine_sentence
from gavebench.report.setup.scopes import Scopes, labels, quoted
from gavebench.report.setup.timing import on_bold_type, on_timing
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results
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


def setup_paragraph(results: Results) -> str:
    scopes = Scopes([row.cell for row in results.own], results.info)
    unknowns = _unknowns(results)
    problems = list(_problems(scopes, unknowns))
    methods = [*_methods(scopes), *_search(results, scopes), *_stopping(scopes, unknowns), *_definitions(scopes)]
    methods += [escape(sentence, may_wrap=True) for sentence in on_whole_solvers(results.own)]
    machine = [machine_sentence(results.info), *on_timing(results, scopes), *on_bold_type(results)]
    text = "\n\n".join("\n".join(sentences) for sentences in (problems, methods, machine))
    return f"\\begin{{sloppypar}}\n{text}\n\\end{{sloppypar}}\n"


def _unknowns(results: Results) -> dict[str, str]:
    """By the key of a cell: z for an LCP, and x otherwise."""
    lcps = set()
    for row in results.rows:
        problem = row.cell.problem
        has_complementarity = any(each.complementarity is not None for each in row.solutions)
        if has_complementarity or "M" in problem.files or families.built_in_family(problem) in families.LCPS:
            lcps.add(row.cell.case_place)
    return {row.cell.key: "z" if row.cell.case_place in lcps else "x" for row in results.own}


def _problems(scopes: Scopes, unknowns: dict[str, str]) -> Iterator[str]:
    lcps = [cell for cell in scopes.cells if unknowns[cell.key] == "z"]
    if len(lcps) == len(scopes.cells):
        yield f"The test problems are {_LCP}."
        yield f"They are equivalent to {_EQUATION}, with {_LCP_AS_EQUATION}."
    else:
        yield f"The test problems have the form {_EQUATION}."
        if lcps:
            yield f"Those {scopes.of(lcps)} come from {_LCP}; there {_LCP_AS_EQUATION}."

    for scope, statements in scopes.phrases(lambda cell: families.statements(cell.problem)).items():
        opening = scope[0].upper() + scope[1:] if scope else "In each problem"
        *first, last = statements
        clauses = f"{', '.join(first)}, and {last}" if first else last
        yield f"{opening}, {clauses}."
    if values := scopes.listing(lambda cell: settings.problem(cell, unknowns[cell.key])):
        yield f"We take {values}."
    if instances := scopes.listing(lambda cell: [settings.instances(cell)]):
        yield f"We draw {instances}, with consecutive seeds, and report means over the instances that were solved."


def _methods(scopes: Scopes) -> Iterator[str]:
    has_rivals = len({cell.method.label for cell in scopes.cells}) > 1
    opening = f"We {'compare' if has_rivals else 'use'} {labels(scopes.cells)}"
    parameters = scopes.listing(settings.parameters, methods_first=True)
    if not parameters:
        yield f"{opening}."
    elif any(scopes.phrases(settings.parameters)):  # some phrase has a scope
        yield f"{opening}."
        yield f"We take {parameters}."
    else:
        yield f"{opening}, with {parameters}."
    shifts = {cell.matrix_digests.get("shift") for cell in scopes.cells if cell.method.has_shift}
    if len(shifts - {None}) > 1:
        yield "The matrix $P$ is not the same in all of these."


def _search(results: Results, scopes: Scopes) -> Iterator[str]:
    swept = [row for row in results.own if row.optimum is not None]
    if not swept:
        return
    symbols = joined(dict.fromkeys(escape(f"{symbol(name)}_exp") for row in swept for name in row.cell.swept))
    aim = "takes the fewest steps"
    if any(row.cell.problem.instances > 1 for row in swept):
        aim = f"solves the most instances and then {aim}"
    yield f"For each method and problem we search these values, and report as {symbols} the choice that {aim}."

    by_count = {row.cell.line for row in swept if row.minimized != "it"}

    def first_aim(cell: Cell) -> list[str]:
        return [f"the count {quoted(cell.minimize)}"] if cell.line in by_count else []

    if by_count:
        yield f"Before the steps, we minimise {scopes.listing(first_aim)}."
    yield "Ties go to the least final residual, and then to the first choice in the order given."
    if doubtful := sum(not row.ruled_out for row in swept):
        yield f"In {doubtful} of {count(len(swept), 'sweep')}, not every other choice was ruled out."
    if results.published:
        yield "A table at published parameters uses those instead."


def _stopping(scopes: Scopes, unknowns: dict[str, str]) -> Iterator[str]:
    cells = scopes.cells
    tolerance = scopes.choice(settings.tolerance)
    limit = scopes.choice(settings.limit)
    residual = scopes.choice(lambda cell: settings.residual(cell, unknowns[cell.key]))

    rule = f"stops when {tolerance}, or after {limit}."
    started = [cell for cell in cells if settings.takes_the_start(cell)]
    if len(started) == len(cells):
        opening = f"Each iteration starts from {_start(scopes)}"
        yield f"{opening} and {rule}" if len(opening) < _SHORT else f"{opening}.\nIt {rule}"
    else:
        others = [cell for cell in cells if not settings.takes_the_start(cell)]
        is_one = len({cell.method.label for cell in others}) == 1
        choose = "chooses its own starting point" if is_one else "choose their own starting points"
        yield f"{labels(others)} {choose}."
        if started:
            yield f"Each other iteration starts from {_start(Scopes(started, scopes.info))}."
        yield f"Each iteration {rule}"
    index = " $k$" if any(cell.stopping.test == "step" for cell in cells) else ""
    yield f"Here {residual}, and IT is the number of steps{index}."


def _start(scopes: Scopes) -> str:
    cells = scopes.cells
    text = scopes.choice(settings.start)
    if others := [cell for cell in cells if not cell.method.iterates_on_x and "x^0" in settings.start(cell)]:
        text += f" (for {labels(others)}, $x$ stands here for the method's own variable)"
    if any(is_random(cell.start) for cell in cells):
        text += "; a random start is independent of the problem, even where both have the same seed"
    return text


def _definitions(scopes: Scopes) -> list[str]:
    used = [name for table in scopes.info.tables.values() for name in table.columns]
    used += [name for cell in scopes.cells for name in cell.quantities if name != "nu"]  # a formula is set without ν
    return list(dict.fromkeys(_DEFINITIONS[name] for name in used if name in _DEFINITIONS))
