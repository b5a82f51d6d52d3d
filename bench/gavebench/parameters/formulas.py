"""Parameters by formula. A formula is data: it is parsed and walked here, and never handed to Python to run."""

import ast
import math
import operator
from collections.abc import Callable, Collection, Mapping
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from gavebench.errors import InputError, suggest

QUANTITIES = {"norm_A": "‖A‖₂", "norm_B": "‖B‖₂", "nu": "ν", "lambda_min": "λ_min", "lambda_max": "λ_max"}
"""With their symbols."""
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_OF_ONE: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "abs": abs,
    "exp": math.exp,
    "log": math.log,
    "sin": math.sin,
    "cos": math.cos,
}
_OF_SEVERAL: dict[str, Callable[..., float]] = {"min": min, "max": max}
GRAMMAR = f"numbers, names, + − * / ^, brackets, pi, {', '.join([*_OF_ONE, *_OF_SEVERAL])}"
_LONGEST, _HIGHEST_POWER = 400, 1000
_TYPED = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "^": "**"})


class NoValueError(InputError):
    """A formula has no finite value at this point."""


def names_in(formula: str) -> set[str]:
    """Raises `InputError` for anything outside the grammar."""
    return _names(parse(formula))


def normal_form(formula: str) -> str:
    """The same for formulas that differ only in their spaces and idle brackets."""
    return ast.unparse(parse(formula)).replace("**", "^")


def in_order(formulas: Mapping[str, str]) -> list[str]:
    """The parameters, each after those that its formula uses."""
    uses = {name: names_in(formula) & formulas.keys() for name, formula in formulas.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        raise InputError(f"the formulas go round in a circle: {' → '.join(error.args[1])}") from None


def check_names(formula: str, known: Collection[str]) -> None:
    for name in sorted(names_in(formula).difference(known)):
        raise InputError(f"unknown name {name!r} in the formula; {suggest(name, known)}")


def evaluate(formulas: Mapping[str, str], known: Mapping[str, Any]) -> dict[str, float]:
    values: dict[str, float] = {}
    for name in in_order(formulas):
        try:
            values[name] = _value(parse(formulas[name]), {**known, **values})
        except NoValueError as error:
            raise NoValueError(f"{name} = {formulas[name]} has no finite value: {error}") from None
    return values


@cache
def parse(formula: str) -> ast.expr:
    if len(formula) > _LONGEST:
        raise InputError(f"the formula is longer than {_LONGEST} characters")
    text = " ".join(formula.translate(_TYPED).split())
    try:
        if "#" in text or "\\" in text:  # Python would pass over the rest
            raise SyntaxError
        tree = ast.parse(text, mode="eval").body
        _check(tree)
    except (SyntaxError, MemoryError, RecursionError):
        raise InputError(f"cannot read the formula {formula!r}; it may have {GRAMMAR}") from None
    return tree


def _check(node: ast.expr) -> None:
    match node:
        case ast.Name():
            return
        case ast.Constant(value=int(value) | float(value)) if not isinstance(value, bool):
            if not abs(value) < 1e308:
                raise InputError("the formula has a number that is too large")
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            _check(operand)
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            _check(left)
            _check(right)
            if isinstance(op, ast.Pow):
                _check_power(node, left, right)
        case ast.Call(ast.Name(name), arguments, []) if name in _OF_ONE or name in _OF_SEVERAL:
            if (name in _OF_ONE) != (len(arguments) == 1) or not arguments:
                raise InputError(f"{name} takes {'one argument' if name in _OF_ONE else 'two or more arguments'}")
            for argument in arguments:
                _check(argument)
        case _:
            raise InputError(f"{ast.unparse(node)!r} is not allowed in a formula; it may have {GRAMMAR}")


def _check_power(power: ast.expr, base: ast.expr, exponent: ast.expr) -> None:
    if _names(exponent):
        return
    try:
        is_huge = abs(_value(exponent, {})) > _HIGHEST_POWER
        if not is_huge and not _names(base):
            _value(power, {})
    except NoValueError:
        is_huge = True
    if is_huge:
        raise InputError(f"the power {ast.unparse(power).replace('**', '^')} is too large, or has no value")


def _names(tree: ast.expr) -> set[str]:
    called = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and node not in called} - {"pi"}


def _value(node: ast.expr, known: Mapping[str, Any]) -> float:
    function: Callable[..., float] = float
    match node:
        case ast.Constant(value=value):
            arguments: list[Any] = [value]
        case ast.Name(name):
            arguments = [math.pi if name == "pi" else known[name]]
        case ast.UnaryOp(op, operand):
            function, arguments = _OPERATORS[type(op)], [_value(operand, known)]
        case ast.BinOp(left, op, right):
            function, arguments = _OPERATORS[type(op)], [_value(left, known), _value(right, known)]
        case ast.Call(ast.Name(name), given):
            function, arguments = (_OF_ONE | _OF_SEVERAL)[name], [_value(each, known) for each in given]
    try:
        result = function(*arguments)
    except ZeroDivisionError:
        raise NoValueError(f"{ast.unparse(node)} divides by zero") from None
    except (ValueError, OverflowError, TypeError):
        result = math.nan
    if not math.isfinite(result):
        values = " and ".join(f"{each:.6g}" if isinstance(each, float) else repr(each) for each in arguments)
        raise NoValueError(f"{ast.unparse(node).replace('**', '^')} is not defined at {values}")
    return result
