"""How names and numbers are written, in keys, messages and tables alike."""

import unicodedata
from collections.abc import Mapping
from decimal import Decimal


def symbol(name: str) -> str:
    """ω for omega, and so on. Any other name stays as it is."""
    try:
        is_word = name.isalpha() and name.islower()
        return unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}") if is_word else name
    except KeyError:
        return name


def value_text(value: object) -> str:
    return value if isinstance(value, str) else "−" * str(value).startswith("-") + str(value).lstrip("-")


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
    return "–" if it is None else str(it) if isinstance(it, int) else f"{it:.2f}"


def rounds_to(ours: float | None, printed: str) -> bool:
    """Whether `ours` rounds to the printed number, at the digits printed. A tie may have gone either way."""
    if ours is None:
        return False
    theirs = Decimal(printed)
    _, digits, exponent = theirs.as_tuple()
    if "e" in printed.lower():  # these digits are significant ones, wherever the point falls
        exponent = Decimal(ours).adjusted() - len(digits) + 1
    return abs(Decimal(repr(ours)) - theirs) <= Decimal(5).scaleb(int(exponent) - 1)
