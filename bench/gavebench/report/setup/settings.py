"""A cell's settings as phrases of LaTeX, in the symbols of a paper."""

from gavebench.config.values import Entries, FromZ, Grid, Normal, Uniform, Values, listed
from gavebench.parameters.notation import count, name_in_words, symbol, value_text
from gavebench.parameters.words import EXACT_DIGITS, may_name_a_file
from gavebench.report.formats.latex_math import formula
from gavebench.report.formats.latex_text import escape
from gavebench.report.setup.families import BLOCKS, built_in_family
from gavebench.store import Cell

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
_CHOOSE_THEIR_START = "lemke", "lemke-howson", "interior-point", "vertex-search", "sign-accord", "multilevel", "auto"


def takes_the_start(cell: Cell) -> bool:
    method = cell.method
    name = method.name.removesuffix("+anderson")
    chooses_its_own = not method.digest and name in _CHOOSE_THEIR_START
    return not chooses_its_own and not method.has_own_start


def start(cell: Cell) -> str:
    if isinstance(cell.start, FromZ):
        return _vector("z^0", cell.start.z)
    return "$x^0 = 0$" if cell.start is None else _vector("x^0", cell.start)


def residual(cell: Cell, unknown: str) -> str:
    """`unknown` is z for an LCP, and x otherwise."""
    if cell.test_digest or cell.stopping.test not in _RESIDUALS:
        return f"RES is that of the test ``{escape(cell.stopping.test)}''"
    return rf"$\mathrm{{RES}} = {_RESIDUALS[cell.stopping.test].replace('v', unknown)}$"


def tolerance(cell: Cell) -> str:
    return rf"$\mathrm{{RES}} \le {number(cell.stopping.tol)}$"


def limit(cell: Cell) -> str:
    rule = cell.stopping
    return count(rule.max_iter, "step") + (f" or {rule.time_limit:g}~s" if rule.time_limit else "")


def problem(cell: Cell, unknown: str) -> list[str]:
    """Its parameters and its right side. A value that varies within a table is printed there."""
    spec = cell.problem
    parts = [BLOCKS.get(built_in_family(spec), "")]
    values = spec.parameters | spec.defaults
    for name in sorted(values, key=lambda name: name != "seed"):
        if name in _OF_PROBLEMS and not spec.digest:
            value = "as tabulated" if name in cell.case else _value(values[name])
            parts.append(_OF_PROBLEMS[name].format(value))
        elif name not in cell.case and may_name_a_file(values[name]):
            parts.append(f"{letter(name_in_words(name))} from a file")
        elif name not in cell.case:
            parts.append(_equation(letter(name_in_words(name)), _value(values[name])))
    if spec.solution is not None:
        parts.append("the right side chosen for the solution " + _vector(f"{unknown}^*", spec.solution))
    if spec.rhs is not None:
        parts.append(_vector("q" if unknown == "z" else "b", spec.rhs))
    return parts


def instances(cell: Cell) -> str:
    return f"{cell.problem.instances} random instances" if cell.problem.instances > 1 else ""


def parameters(cell: Cell) -> list[str]:
    parts, is_ours = [], not cell.method.digest
    usual_shift: dict[str, Values] = {"shift": "identity"} if cell.method.has_shift else {}
    for name, values in (usual_shift | cell.axes | cell.method.defaults).items():
        if name in cell.matrix_digests and name == "shift" and is_ours:
            parts.append(r"the shift $\Omega = \omega P$ ($P$ is a given matrix)")
        elif name in cell.matrix_digests:
            parts.append(f"a given matrix as {letter(name)}")
        elif name == "shift" and is_ours:
            parts.append(_shift(values))
        elif name in _OF_METHODS and is_ours and name not in cell.swept:
            parts.append(_OF_METHODS[name].format(_value(values)))
        else:
            parts.append(_assigned(name, values))
    return [*parts, *(_equation(letter(name), f"${formula(text)}$") for name, text in cell.formulas.items())]


def _shift(values: Values) -> str:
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


def number(value: float) -> str:
    """With all the digits that were typed, since two settings may differ only in the last."""
    digits, _, exponent = f"{value:.{EXACT_DIGITS}g}".partition("e")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits} \times {power}"


def letter(name: str) -> str:
    if len(name) == 1 and name.isascii() and name.isalpha():
        return f"${name}$"
    return escape(symbol(name), may_wrap=True)


def _assigned(name: str, values: Values) -> str:
    if isinstance(values, Grid):
        points = listed(values)  # the last may fall short of `stop`
        return f"{letter(name)} from {_value(points[0])} to {_value(points[-1])} in steps of {_value(values.step)}"
    if isinstance(values, list):
        return rf"{letter(name)} from \{{{', '.join(map(_value, values))}\}}"
    return _equation(letter(name), _value(values))


def _equation(left: str, right: str) -> str:
    """One formula, if both sides are mathematics."""
    if left.endswith("$") and right.startswith("$"):
        return f"{left[:-1]} = {right[1:]}"
    return f"{left}~= {right}"


def _value(value: object) -> str:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return f"${number(float(str(value)))}$" if is_number else escape(value_text(value), may_wrap=True)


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
