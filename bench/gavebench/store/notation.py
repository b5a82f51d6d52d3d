"""How names and numbers are written, in keys, messages and tables alike."""

import unicodedata
from collections.abc import Mapping
from decimal import Decimal

_TYPED_DIGITS = 9
_ROUNDING_RES = 1e-15  # a paper prints 0 for a residual like this


def symbol(name: str) -> str:
    """ω for omega, and so on. Any other name stays as it is."""
    try:
        is_word = name.isalpha() and name.islower()
        return unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}") if is_word else name
    except KeyError:
        return name


def value_text(value: object) -> str:
    if isinstance(value, str):
        return value
    text = number_text(value)
    return "−" + text[1:] if text.startswith("-") else text


def number_text(value: object) -> str:
    """A value as it was typed, and one that was worked out to five digits."""
    if isinstance(value, float) and float(f"{value:.{_TYPED_DIGITS}g}") != value:
        return f"{value:.5g}"
    return str(value)


def settings_text(parameters: Mapping[str, object] | None) -> str:
    """ω = 4.3, α = 1.1"""
    return ", ".join(f"{symbol(name)} = {value_text(value)}" for name, value in (parameters or {}).items())


def settings_code(parameters: Mapping[str, object] | None) -> str:
    """omega=4.3;alpha=1.1"""
    pairs = (parameters or {}).items()
    return ";".join(f"{name}={value:.12g}" if isinstance(value, float) else f"{name}={value}" for name, value in pairs)


def res_text(res: float | None) -> str:
    return "–" if res is None else f"{res:.2e}"


def it_text(it: float | None) -> str:
    """A count, or a mean over instances."""
    if it is None:
        return "–"
    return str(it) if isinstance(it, int) else f"{it:.2f}"


def res_rounds_to(ours: float | None, printed: str) -> bool:
    """A printed 0 says that nothing was left. Only a row of zeros, such as 0.0000, is a rounded number."""
    if float(printed) == 0 and ("e" in printed or len(printed.partition(".")[2]) < 4):
        return ours is not None and ours <= _ROUNDING_RES
    return rounds_to(ours, printed)


def count(number: float, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:.10g} {noun}s"


def rounds_to(ours: float | None, printed: str) -> bool:
    """Whether `ours` rounds to the printed number, at the digits printed. A tie may have gone either way."""
    if ours is None:
        return False
    theirs = Decimal(printed)
    _, digits, exponent = theirs.as_tuple()
    if "e" in printed.lower():  # these digits are significant ones, wherever the point falls
        exponent = Decimal(ours).adjusted() - len(digits) + 1
    return abs(Decimal(repr(ours)) - theirs) <= Decimal(5).scaleb(int(exponent) - 1)
