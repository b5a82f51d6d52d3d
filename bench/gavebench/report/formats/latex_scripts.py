"""Add the braces that TeX needs to a config's mathematics. matplotlib's mathtext, which checked it, needs fewer.

The functions here read a queue of tokens. Each takes what it reads from the front of the queue.
"""

import re
from collections import deque

from gavebench.config.mathtext import GREEK

_TOKEN = re.compile(
    r"\\sqrt *\[[^]]*\]"  # a root with its index
    r"|\\(?:left|right)\b *(?:\\[A-Za-z]+|\\?.)"  # \left or \right, with its bracket
    r"|\\[A-Za-z]+"  # a command
    r"|\\?."  # one character
)
_WITH_ONE_ARGUMENT = re.compile(
    r"\\((wide)?(hat|tilde)|bar|overline|d?dot|check|breve|acute|grave|vec|math\w+|boldsymbol|text|operatorname|sqrt.*)"
)
_WITH_TWO_ARGUMENTS = (r"\frac", r"\dfrac", r"\binom")
_INVISIBLE = (" ", r"\rm", r"\bf", r"\it")  # these set nothing that could carry a script


def with_braces(math: str) -> str:
    r"""Rewrite mathematics for TeX. For example, \lambda_\max becomes \lambda_{\max}, and x^2' becomes x^2{}'."""
    tokens = deque(_TOKEN.findall(math))
    return _sequence(tokens)


def _sequence(tokens: deque[str]) -> str:
    """Read items up to the token that closes the group. A second script on the same side gets an empty base."""
    text = ""
    used_sides: set[str] = set()  # "^" and "_", if the present base has a script there
    previous = ""
    while tokens and not _closes_group(tokens[0]):
        token = tokens[0]
        if token in ("^", "_", "'"):
            side = "_" if token == "_" else "^"
            joins_a_prime = previous == "'" and side == "^"  # TeX joins only what follows a prime at once
            if side in used_sides and not joins_a_prime:
                text += "{}"
                used_sides.clear()
            used_sides.add(side)
        elif token not in _INVISIBLE:
            used_sides.clear()
        previous = token
        text += _item(tokens)
    return text


def _item(tokens: deque[str]) -> str:
    """Read a whole group, or one token with its arguments."""
    token = tokens.popleft()
    if _opens_group(token):
        content = _sequence(tokens)
        closing = tokens.popleft() if tokens else ""
        return token + content + closing
    if token in _WITH_TWO_ARGUMENTS:
        return token + _argument(tokens) + _argument(tokens)
    if token in ("^", "_") or _WITH_ONE_ARGUMENT.fullmatch(token):
        return token + _argument(tokens)
    return token


def _argument(tokens: deque[str]) -> str:
    """Read one argument, and put it in braces unless TeX takes it as it is."""
    space = ""
    while tokens and tokens[0] == " ":
        space = tokens.popleft()
    if not tokens or tokens[0] == "}":
        return "{}"
    item = _item(tokens)
    if item.isalnum() or item.startswith("{") or item in GREEK.values():
        return space + item
    return f"{{{item}}}"


def _opens_group(token: str) -> bool:
    return token == "{" or re.match(r"\\left\b", token) is not None


def _closes_group(token: str) -> bool:
    return token == "}" or re.match(r"\\right\b", token) is not None
