"""Write numbers and formulas as LaTeX mathematics, which may break at the end of a line."""

import ast
from typing import NamedTuple

from gavebench.config.mathtext import SYMBOLS
from gavebench.parameters.formulas import parse
from gavebench.parameters.notation import symbol
from gavebench.report.formats.latex_text import escape

_QUANTITIES = {
    "norm_A": r"\|A\|_2",
    "norm_B": r"\|B\|_2",
    "nu": r"\|A^{-1}\|_2",
    "lambda_min": r"\lambda_{\min}",
    "lambda_max": r"\lambda_{\max}",
}
_LONGEST_ROOT = 40  # characters of a formula under a root sign, which cannot break

# How tightly an expression binds. A looser one needs brackets inside a tighter one.
_SUM = 0
_PRODUCT = 1
_POWER = 2
_ATOM = 3


class _Math(NamedTuple):
    """The LaTeX of an expression or an operator, and how tightly it binds."""

    latex: str
    binding: int


_OPERATORS = {
    ast.Add: _Math(" + ", _SUM),
    ast.Sub: _Math(" - ", _SUM),
    ast.Mult: _Math(r" \cdot ", _PRODUCT),
    ast.Div: _Math(r"/\allowbreak ", _PRODUCT),
}


def number(value: float, digits: int = 10) -> str:
    r"""Write a number with at most so many digits. For example, 2.5e-07 becomes 2.5 \times 10^{-7}."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    if not exponent:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    if mantissa == "1":
        return power
    return rf"{mantissa} \times {power}"


def formula(text: str) -> str:
    """Write a formula of a config, such as "2 / (1 + sqrt(1 - nu))"."""
    return _math(parse(text)).latex


def is_latin_letter(name: str) -> bool:
    """Whether a name is one of a to z or A to Z, and so can stand in mathematics as it is."""
    return len(name) == 1 and name.isascii() and name.isalpha()


def _math(node: ast.expr) -> _Math:
    match node:
        case ast.Constant(value=int(value) | float(value)):
            latex = number(value)
            binding = _SUM if "^" in latex else _ATOM
            return _Math(latex, binding)
        case ast.Name(name):
            is_norm = name.startswith(("nu", "norm"))
            binding = _POWER if is_norm else _ATOM
            return _Math(_name(name), binding)
        case ast.UnaryOp(unary, operand):
            sign = "-" if isinstance(unary, ast.USub) else "+"
            return _Math(sign + _operand(operand, _PRODUCT), _SUM)
        case ast.BinOp(base, ast.Pow(), exponent):
            return _Math(f"{_operand(base, _ATOM)}^{{{_math(exponent).latex}}}", _POWER)
        case ast.BinOp(left, binary, right):
            operator = _OPERATORS[type(binary)]
            left_side = _operand(left, operator.binding)
            right_side = _operand(right, operator.binding + 1)  # a − (b − c) keeps its brackets
            return _Math(left_side + operator.latex + right_side, operator.binding)
        case ast.Call(ast.Name(function)):
            return _Math(_call(function, node), _POWER)
    raise TypeError(node)


def _operand(node: ast.expr, least_binding: int) -> str:
    """Write an expression, in brackets if it binds less tightly than its place demands."""
    operand = _math(node)
    if operand.binding < least_binding:
        return f"({operand.latex})"
    return operand.latex


def _name(name: str) -> str:
    if name in _QUANTITIES:
        return _QUANTITIES[name]
    if symbol(name) in SYMBOLS:
        return SYMBOLS[symbol(name)]
    if is_latin_letter(name):
        return name
    return rf"\mbox{{{escape(name)}}}"


def _call(function: str, call: ast.Call) -> str:
    arguments = r",\allowbreak ".join(_math(argument).latex for argument in call.args)
    if function == "abs":
        return f"|{arguments}|"
    if function != "sqrt":
        return rf"\{function}({arguments})"
    if len(ast.unparse(call)) <= _LONGEST_ROOT:
        return rf"\sqrt{{{arguments}}}"
    return f"({arguments})^{{1/2}}"
