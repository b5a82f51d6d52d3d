"""A cell's settings as phrases of LaTeX, in the symbols of a paper."""

from gavebench.config.values import Entries, FromZ, Grid, Normal, Uniform, Values, listed
from gavebench.parameters.notation import count, name_in_words, symbol, value_text
from gavebench.parameters.words import EXACT_DIGITS, may_name_a_file
from gavebench.report.formats import latex_math
from gavebench.report.formats.latex_text import escape
from gavebench.report.setup.families import BLOCKS, built_in_family
from gavebench.store import Cell

# RES of each built-in stopping test. The letter v stands for the unknown, which is x or z.
_RESIDUALS = {
    "relative": r"\|Ax - B|x| - b\|_2 / \|b\|_2",
    "absolute": r"\|Ax - B|x| - b\|_2",
    "complementarity": r"\|\min(z, Mz + q)\|_2",
    "step": r"\|v^{k} - v^{k-1}\|_2",
    "error": r"\|v - v^*\|_2 / \|v^*\|_2",
}
# Built-in parameters whose names are no symbols. A user's keep their names.
_OF_PROBLEMS = {
    "seed": "the seed {}",
    "density": "the density {}",
    "sigma_min": r"$A$ scaled to the least singular value {}",
    "margin": r"$A$ scaled so that $\sigma_{{\min}}(A)/\|B\|_2$ is {}",
    "condition": "the condition number {}",
    "below": "the subdiagonal {}",
    "diagonal": "the diagonal {}",
    "above": "the superdiagonal {}",
    "steps": "the number of time steps {}",
    "rate": "the interest rate {}",
    "volatility": "the volatility {}",
    "maturity": "the maturity {}",
}
_OF_METHODS = {"inner_limit": "at most {} inner steps", "memory": "a memory of {} steps", "y0": "$y^0 =$ {}"}
_SHIFTS = {"identity": r"\omega I", "diagonal": r"\omega D", "mhat": r"\omega \hat M"}
_CHOOSE_THEIR_START = ("lemke", "lemke-howson", "interior-point", "vertex-search", "sign-accord", "multilevel", "auto")
_SHORT_PATTERN = 4  # a vector's repeating pattern of fewer entries is written twice


def takes_the_start(cell: Cell) -> bool:
    """Whether a cell's method starts from the vector that the config gives."""
    method = cell.method
    if method.has_own_start:
        return False
    is_built_in = not method.digest
    name = method.name.removesuffix("+anderson")
    return not (is_built_in and name in _CHOOSE_THEIR_START)


def start(cell: Cell) -> str:
    """Describe the starting vector."""
    if cell.start is None:
        return "$x^0 = 0$"
    if isinstance(cell.start, FromZ):
        return _vector("z^0", cell.start.z)
    return _vector("x^0", cell.start)


def residual(cell: Cell, unknown: str) -> str:
    """Define RES. The letter `unknown` is z for an LCP, and x otherwise."""
    test = cell.stopping.test
    if cell.test_digest or test not in _RESIDUALS:
        return f"RES is that of the test ``{escape(test)}''"
    definition = _RESIDUALS[test].replace("v", unknown)
    return rf"$\mathrm{{RES}} = {definition}$"


def tolerance(cell: Cell) -> str:
    """Write the inequality at which an iteration stops."""
    return rf"$\mathrm{{RES}} \le {_exact(cell.stopping.tol)}$"


def limit(cell: Cell) -> str:
    """Say after how many steps or seconds an iteration gives up."""
    steps = count(cell.stopping.max_iter, "step")
    if cell.stopping.time_limit:
        return f"{steps} or {cell.stopping.time_limit:g}~s"
    return steps


def problem(cell: Cell, unknown: str) -> list[str]:
    """List phrases on the problem's parameters and its right side. Those with nothing to say are empty."""
    spec = cell.problem
    phrases = [BLOCKS.get(built_in_family(spec), "")]
    values = spec.parameters | spec.defaults
    if "seed" in values:  # it comes first
        phrases += _problem_parameter(cell, "seed", values.pop("seed"))
    for name, value in values.items():
        phrases += _problem_parameter(cell, name, value)

    if spec.solution is not None:
        solution = _vector(f"{unknown}^*", spec.solution)
        phrases.append(f"the right side chosen for the solution {solution}")
    if spec.rhs is not None:
        right_side = "q" if unknown == "z" else "b"
        phrases.append(_vector(right_side, spec.rhs))
    return phrases


def _problem_parameter(cell: Cell, name: str, value: object) -> list[str]:
    """Give one phrase, or none if the table itself prints the parameter's symbol and values."""
    is_tabulated = name in cell.case
    is_built_in = not cell.problem.digest
    if is_built_in and name in _OF_PROBLEMS:
        text = "as tabulated" if is_tabulated else _value(value)
        return [_OF_PROBLEMS[name].format(text)]
    if is_tabulated:
        return []
    letter = _letter(name_in_words(name))
    if may_name_a_file(value):
        return [f"{letter} from a file"]
    return [_equation(letter, _value(value))]


def instances(cell: Cell) -> list[str]:
    """Give a phrase on the number of instances, if there are several."""
    if cell.problem.instances > 1:
        return [f"{cell.problem.instances} random instances"]
    return []


def parameters(cell: Cell) -> list[str]:
    """List a phrase for each parameter of the method, whether it is given, a default or a formula."""
    values_by_name: dict[str, Values] = {}
    if cell.method.has_shift:
        values_by_name["shift"] = "identity"  # unless the config gives another
    values_by_name |= cell.axes
    values_by_name |= cell.method.defaults

    phrases = [_method_parameter(cell, name, values) for name, values in values_by_name.items()]
    for name, formula in cell.formulas.items():
        phrases.append(_equation(_letter(name), f"${latex_math.formula(formula)}$"))
    return phrases


def _method_parameter(cell: Cell, name: str, values: Values) -> str:
    is_built_in = not cell.method.digest
    is_from_file = name in cell.matrix_digests
    if is_built_in and name == "shift":
        if is_from_file:
            return r"the shift $\Omega = \omega P$ ($P$ is a given matrix)"
        return _shift(values)
    if is_from_file:
        return f"a given matrix as {_letter(name)}"
    if is_built_in and name in _OF_METHODS and name not in cell.swept:
        return _OF_METHODS[name].format(_value(values))
    return _with_values(name, values)


def _shift(values: Values) -> str:
    """Describe the matrix Ω of a built-in method, or the matrices among which it is chosen."""
    names = [str(name) for name in listed(values)]
    matrices = [_SHIFTS[name] for name in names]
    if len(matrices) == 1:
        phrase = rf"the shift $\Omega = {matrices[0]}$"
    else:
        choices = ", ".join(f"${matrix}$" for matrix in matrices)
        phrase = rf"the shift $\Omega$ from \{{{choices}\}}"
    if "diagonal" in names:
        phrase += " ($D$ is the diagonal of the matrix that is split)"
    return phrase


def _with_values(name: str, values: Values) -> str:
    """Write a parameter with its grid, its list of values, or its one value."""
    letter = _letter(name)
    if isinstance(values, Grid):
        points = listed(values)  # the last may fall short of `stop`
        return f"{letter} from {_value(points[0])} to {_value(points[-1])} in steps of {_value(values.step)}"
    if isinstance(values, list):
        choices = ", ".join(_value(value) for value in values)
        return rf"{letter} from \{{{choices}\}}"
    return _equation(letter, _value(values))


def _letter(name: str) -> str:
    """Write a parameter's name: a Latin or Greek letter as mathematics, and a word as text."""
    if latex_math.is_latin_letter(name):
        return f"${name}$"
    return escape(symbol(name), may_wrap=True)


def _equation(left: str, right: str) -> str:
    """Join two sides by an equals sign. They become one formula if both are mathematics."""
    if left.endswith("$") and right.startswith("$"):
        return f"{left.removesuffix('$')} = {right.removeprefix('$')}"
    return f"{left}~= {right}"


def _value(value: object) -> str:
    """Write a number as mathematics, and any other value as text."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number:
        return f"${_exact(float(str(value)))}$"
    return escape(value_text(value), may_wrap=True)


def _exact(number: float) -> str:
    """Write a number with all the digits that were typed, since two settings may differ only in the last."""
    return latex_math.number(number, EXACT_DIGITS)


def _vector(name: str, entries: Entries | str) -> str:
    """Describe a vector that is random, or repeats a pattern, or solves Ax = b."""
    match entries:
        case Uniform():
            interval = f"[{_exact(entries.low)}, {_exact(entries.high)}]"
            return f"${name}$ uniform in ${interval}$ from seed {entries.seed}"
        case Normal():
            moments = f"mean ${_exact(entries.mean)}$ and standard deviation ${_exact(entries.deviation)}$"
            return f"${name}$ normal with {moments} from seed {entries.seed}"
        case list():
            shown = entries * 2 if len(entries) < _SHORT_PATTERN else entries
            numbers = r",\allowbreak ".join(_exact(entry) for entry in shown)
            return rf"${name} = ({numbers}, \ldots)^T$"
    return f"${name} = A^{{-1}}b$"
