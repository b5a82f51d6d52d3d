"""A config's mathematics, for LaTeX. matplotlib's mathtext, which has checked it, needs fewer braces than TeX does."""

import re

from gavebench.config.mathtext import GREEK

_TOKEN = re.compile(r"\\sqrt *\[[^]]*\]|\\(?:left|right)\b *(?:\\[A-Za-z]+|\\?.)|\\[A-Za-z]+|\\?.")
_OF_ONE = re.compile(
    r"\\((wide)?(hat|tilde)|bar|overline|d?dot|check|breve|acute|grave|vec|math\w+|boldsymbol|text|operatorname|sqrt.*)"
)
_OF_TWO = r"\frac", r"\dfrac", r"\binom"


def with_braces(math: str) -> str:
    r"""\lambda_\max becomes \lambda_{\max}, and x^2' becomes x^2{}'."""
    return _sequence(_TOKEN.findall(math)[::-1])


def _sequence(tokens: list[str]) -> str:
    """Takes tokens from the end of the list, up to the one that closes the group."""
    text, scripts, last = "", set[str](), ""
    while tokens and tokens[-1] != "}" and not re.match(r"\\right\b", tokens[-1]):
        if tokens[-1] in ("^", "_", "'"):
            side = tokens[-1].replace("'", "^")
            if side in scripts and not (last == "'" and side == "^"):  # TeX joins only what follows a prime at once
                text, scripts = text + "{}", set()
            scripts.add(side)
        elif tokens[-1] not in (" ", r"\rm", r"\bf", r"\it"):  # these set nothing that could carry a script
            scripts = set()
        last = tokens[-1]
        text += _item(tokens)
    return text


def _item(tokens: list[str]) -> str:
    token = tokens.pop()
    if token == "{" or re.match(r"\\left\b", token):
        return token + _sequence(tokens) + (tokens.pop() if tokens else "")
    arguments = 2 if token in _OF_TWO else 1 if token in ("^", "_") or _OF_ONE.fullmatch(token) else 0
    return token + "".join(_argument(tokens) for _ in range(arguments))


def _argument(tokens: list[str]) -> str:
    space = ""
    while tokens and tokens[-1] == " ":
        space = tokens.pop()
    if not tokens or tokens[-1] == "}":
        return "{}"
    item = _item(tokens)
    return space + item if item.isalnum() or item.startswith("{") or item in GREEK.values() else f"{{{item}}}"
