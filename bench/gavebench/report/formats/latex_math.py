"""Numbers and formulas as LaTeX mathematics, which may break at the end of a line."""

import ast

from gavebench.config.mathtext import SYMBOLS
from gavebench.parameters.formulas import parse
from gavebench.parameters.notation import symbol
from gavebench.report.formats.latex_text import escape

_NAMES = {
    "norm_A": r"\|A\|_2",
    "norm_B": r"\|B\|_2",
    "nu": r"\|A^{-1}\|_2",
    "lambda_min": r"\lambda_{\min}",
    "lambda_max": r"\lambda_{\max}",
}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly each binds
_OPERATORS = {
    ast.Add: (" + ", _SUM),
    ast.Sub: (" - ", _SUM),
    ast.Mult: (r" \cdot ", _PRODUCT),
    ast.Div: ("/", _PRODUCT),
}


def number(value: float) -> str:
    digits, _, exponent = f"{value:.10g}".partition("e")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits} \times {power}"


def formula(text: str) -> str:
    return _set(parse(text), _SUM)


def _set(node: ast.expr, needed: int) -> str:
    """In brackets, if it binds less tightly than is `needed`."""
    text, binding = _parts(node)
    return text if binding >= needed else f"({text})"


def _parts(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Constant(value=int(value) | float(value)):
            return number(value), _SUM if "^" in number(value) else _ATOM
        case ast.Name(name):
            plain = name if len(name) == 1 and name.isascii() and name.isalpha() else rf"\mbox{{{escape(name)}}}"
            binding = _POWER if name.startswith(("nu", "norm")) else _ATOM
            return _NAMES.get(name) or SYMBOLS.get(symbol(name), plain), binding
        case ast.UnaryOp(unary, operand):
            return ("-" if isinstance(unary, ast.USub) else "+") + _set(operand, _PRODUCT), _SUM
        case ast.BinOp(base, ast.Pow(), exponent):
            return f"{_set(base, _ATOM)}^{{{_set(exponent, _SUM)}}}", _POWER
        case ast.BinOp(left, operator, right):
            sign, binding = _OPERATORS[type(operator)]
            gap = r"\allowbreak " if sign == "/" else ""
            return f"{_set(left, binding)}{sign}{gap}{_set(right, binding + 1)}", binding
        case ast.Call(ast.Name(name), arguments):
            inside = r",\allowbreak ".join(_set(each, _SUM) for each in arguments)
            if name == "sqrt" and len(ast.unparse(node)) <= 40:  # a root cannot break
                return rf"\sqrt{{{inside}}}", _POWER
            forms = {"sqrt": "({})^{{1/2}}", "abs": "|{}|"}
            return forms.get(name, rf"\{name}({{}})").format(inside), _POWER
    raise TypeError(node)
