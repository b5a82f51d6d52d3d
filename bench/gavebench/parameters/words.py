"""Parameters for a reader who has not seen the code: in words and symbols, and with no name of a file."""

from pathlib import PurePath

from gavebench.parameters.notation import name_in_words, value_text

EXACT_DIGITS = 15  # a number that was typed with no more comes back as it was
_IN_CAPTIONS = {
    "sigma_min": "σₘᵢₙ(A) = {}",
    "margin": "σₘᵢₙ(A) = {}‖B‖₂",
    "condition": "condition number {}",
    "below": "subdiagonal {}",
    "above": "superdiagonal {}",
    "steps": "{} time steps",
    "rate": "interest rate {}",
    **{name: name + " {}" for name in ("seed", "density", "diagonal", "volatility", "maturity")},
}


def setting_in_words(name: str, value: object, *, is_built_in: bool) -> str:
    """A problem's parameter, as in "condition number 10". A user's family keeps its own names."""
    text = value_text(value, EXACT_DIGITS)
    if is_built_in and name in _IN_CAPTIONS:
        return _IN_CAPTIONS[name].format(text)
    return f"{name_in_words(name)} = {text}"


def may_name_a_file(value: object) -> bool:
    return isinstance(value, str) and bool(PurePath(value).suffix)
