"""A macro holds until the end of its group, such as a pair of braces or an environment."""

import re
from dataclasses import dataclass, field

from gavebench.printed.latex_tokens import Token

_OPENING = re.compile(r"\{|\\bgroup|\\begingroup|\\begin\{.*")
_CLOSING = re.compile(r"\}|\\egroup|\\endgroup|\\end\{.*")
_BEFORE_AN_ARGUMENT = re.compile(r"\\[A-Za-z@]+|[}\]]")


@dataclass(frozen=True)
class Macro:
    body: list[Token]
    arguments: int = 0
    default: list[Token] | None = None
    """Of its first argument, if that one is optional."""


@dataclass
class _Group:
    may_be_an_argument: bool
    earlier: dict[str, Macro | None] = field(default_factory=dict)
    """What the names that it defines meant before it."""


class Macros:
    """The macros that hold at the present place of a manuscript."""

    def __init__(self) -> None:
        self._meanings: dict[str, Macro | None] = {}
        self._groups: list[_Group] = []
        self._defining: dict[str, list[_Group]] = {}  # for each name, the groups that have defined it
        self._is_after_command = False

    def get(self, name: str) -> Macro | None:
        return self._meanings.get(name)

    def define(self, name: str, macro: Macro | None, is_global: bool) -> None:
        """With None, the name becomes an unknown command."""
        self._is_after_command = False
        if is_global:
            for group in self._defining.pop(name, []):
                del group.earlier[name]
        elif self._groups and name not in self._groups[-1].earlier:
            self._groups[-1].earlier[name] = self.get(name)
            self._defining.setdefault(name, []).append(self._groups[-1])
        self._meanings[name] = macro

    def follow(self, token: str) -> None:
        """Open or close a group, if the token does so."""
        if _OPENING.fullmatch(token):
            self._groups.append(_Group(may_be_an_argument=token == "{" and self._is_after_command))
        elif self._groups and _CLOSING.fullmatch(token):
            self._close(self._groups.pop())
        if not token.isspace():
            self._is_after_command = bool(_BEFORE_AN_ARGUMENT.fullmatch(token))

    def _close(self, group: _Group) -> None:
        r"""The braces of an argument may be no group, as in \AtBeginDocument{…}. Only TeX knows what holds then."""
        for name, earlier in group.earlier.items():
            self._meanings[name] = None if group.may_be_an_argument else earlier
            self._defining[name].pop()
