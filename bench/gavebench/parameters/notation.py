"""How names and numbers are written, in keys, messages and tables alike."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

SHOWN_DIGITS, _TYPED_DIGITS, _ALL_DIGITS = 5, 9, 17
_CAN_BE_LOWERED = "0123456789aehijklmnoprstuvx"
_LOWERED = str.maketrans(_CAN_BE_LOWERED, "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")
_SPELLINGS = {
    **dict.fromkeys("−–—─", "-"),
    **{"×": "x", "·": "*", "≤": "<=", "≥": ">=", "≈": "~", "∞": "inf", "‖": "||", "√": "sqrt", "†": "(+)", "→": "->"},
    **{"←": "<-", "‘": "'", "’": "'", "“": '"', "”": '"', "′": "'", "⟨": "<", "⟩": ">", "±": "+/-", "⊗": "(x)"},
    **{"\u0302": "-hat", "\ufffd": "?"},
}


def symbol(name: str) -> str:
    """ω for omega, and so on. Any other name stays as it is."""
    try:
        is_word = name.isalpha() and name.islower()
        return unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}") if is_word else name
    except KeyError:
        return name


def name_in_words(name: str) -> str:
    """For a reader who has not seen the code: "mesh width" for mesh_width, and σₘₐₓ for sigma_max."""
    first, _, index = name.partition("_")
    is_letter = len(symbol(first)) == 1
    if is_letter and set(index) <= set(_CAN_BE_LOWERED):
        return symbol(first) + index.translate(_LOWERED)
    return " ".join(map(symbol, name.replace("_", " ").split()))


def value_text(value: object, digits: int = SHOWN_DIGITS) -> str:
    if isinstance(value, str):
        return value
    text = number_text(value, digits)
    return "−" + text[1:] if text.startswith("-") else text


def number_text(value: object, digits: int = SHOWN_DIGITS) -> str:
    """A short number as it was typed, and a long one to so many digits."""
    if isinstance(value, float) and float(f"{value:.{_TYPED_DIGITS}g}") != value:
        return f"{value:.{digits}g}"
    return str(value)


def digits_to_tell_apart(values: Iterable[object]) -> int:
    """The fewest that give each of these numbers a text of its own."""
    numbers = {value for value in values if type(value) in (int, float)}
    for digits in range(SHOWN_DIGITS, _ALL_DIGITS):
        if len({float(number_text(number, digits)) for number in numbers}) == len(numbers):
            return digits
    return _ALL_DIGITS


def settings_text(parameters: Mapping[str, object] | None, digits: int = SHOWN_DIGITS) -> str:
    """ω = 4.3, α = 1.1"""
    return ", ".join(f"{symbol(name)} = {value_text(value, digits)}" for name, value in (parameters or {}).items())


def settings_code(parameters: Mapping[str, object] | None, *, exact: bool = False) -> str:
    """omega=4.3;alpha=1.1"""
    form, pairs = "" if exact else ".12g", (parameters or {}).items()
    return ";".join(
        f"{name}={value:{form}}" if isinstance(value, float) else f"{name}={value}" for name, value in pairs
    )


def res_text(res: float | None) -> str:
    return "–" if res is None else f"{res:.2e}"


def it_text(it: float | None) -> str:
    """A count, or a mean over instances."""
    if it is None:
        return "–"
    return str(it) if isinstance(it, int) else f"{it:.2f}"


def count(number: float, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:.10g} {noun}s"


def outcome_text(outcome: Any) -> str:
    """IT and RES as a table prints them, or why there are none."""
    return f"IT {it_text(outcome.it)}, RES {res_text(outcome.res)}" if outcome.met_test else outcome.status


def in_ascii(text: str) -> str:
    """mu = -4 for μ = −4. A character that has no such spelling stays."""
    return "".join(map(_spelt, text))


def _spelt(character: str) -> str:
    if character.isascii() or character in _SPELLINGS:
        return _SPELLINGS.get(character, character)
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character)
    if name.startswith("GREEK") and " LETTER " in name:
        word = name.split(" WITH ")[0].split()[-1].lower().replace("lamda", "lambda")
        return word.capitalize() if character.isupper() else word
    sign = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(character).partition(" ")[0], "")
    if plain == character:
        return character
    return sign + in_ascii("".join(each for each in plain if not unicodedata.combining(each)))
