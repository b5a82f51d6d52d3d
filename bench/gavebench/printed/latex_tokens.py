"""LaTeX as tokens, each with its file and line."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gavebench.errors import InputError

_MOST_TOKENS = 1_000_000
_VERBATIM = re.compile(r"\\begin\{(comment|[vV]erbatim\*?|lstlisting|minted|filecontents\*?)\}")
_TOKEN = re.compile(
    r"""(?P<comment> %[^\n]*\n?[ \t]* | \\verb\*?(?P<fence>[^A-Za-z\s*])[^\n]{0,200}?(?P=fence) )
    | \\(?P<side>begin|end)\s{0,9}\{(?P<environment>[A-Za-z*]{1,40})\}
    | \\[A-Za-z@]+ | \\. | \#[1-9] | \s+ | [^\\%{}&\[\]\#\s][^\\%{}&\[\]\#\n]{0,200} | .""",
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    r"""A command, a brace, a bracket, an &, white space, or a run of other characters. \begin{name} is one token."""

    text: str
    file: str
    line: int
    depth: int = 0
    """How many macros were expanded, one within another, to give it."""
    is_final: bool = False
    r"""Whether it is never expanded. \let keeps a command's meaning in this way."""
    is_unsure: bool = False
    """Whether it stands in a conditional that only TeX can decide."""

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


def text_of(tokens: Iterable[Token]) -> str:
    """The source of these tokens. A space keeps a command apart from a letter that a macro has put after it."""
    parts = [""]
    for token in tokens:
        if token.text[0].isalpha() and parts[-1].startswith("\\") and parts[-1][-1].isalpha():
            parts.append(" ")
        parts.append(token.text)
    return "".join(parts)


class TokenStream:
    """Gives tokens one by one, or as the arguments of a command."""

    def __init__(self, text: str = "", file: str = "") -> None:
        self._files = [_tokens(text, file)]
        self._waiting: list[Token] = []  # the next one is last
        self._count = 0

    @classmethod
    def of(cls, tokens: list[Token]) -> "TokenStream":
        stream = cls()
        stream.put_back(tokens)
        return stream

    @property
    def open_files(self) -> int:
        return len(self._files)

    def open_file(self, text: str, file: str) -> None:
        """Its tokens come next."""
        if self._waiting:
            self._files.append(reversed(self._waiting))
            self._waiting = []
        self._files.append(_tokens(text, file))

    def close_file(self) -> None:
        del self._files[-1:]

    def put_back(self, tokens: list[Token]) -> None:
        self._waiting.extend(reversed(tokens))

    def next(self) -> Token | None:
        token = self._waiting.pop() if self._waiting else None
        while token is None and self._files:
            token = next(self._files[-1], None)
            if token is None:
                self._files.pop()
        self._count += 1
        if token is not None and self._count > _MOST_TOKENS:
            raise InputError(f"{token.place}: the manuscript has over {_MOST_TOKENS:,} commands and words")
        return token

    def comes(self, start: str) -> bool:
        """Whether the next token starts so. White space before it is dropped."""
        token = self._next_visible()
        if token is not None:
            self._waiting.append(token)
        return token is not None and token.text.startswith(start)

    def takes(self, character: str) -> bool:
        """Drop this character if it comes next, and say whether it did."""
        return self.comes(character) and bool(self.argument())

    def argument(self) -> list[Token]:
        """What the next braces hold. Without braces it is one command or one character, as in TeX."""
        token = self._next_visible()
        if token is None:
            return []
        if token.text == "{":
            return self._closed_by("}", token)
        if token.text.startswith(("\\", "#")) or len(token.text) == 1:
            return [token]
        self._put_back_rest(token, token.text[1:])
        return [token._replace(text=token.text[0])]

    def option(self) -> list[Token] | None:
        """What the next square brackets hold, if such come next."""
        return self._closed_by("]", self._waiting.pop()) if self.comes("[") else None

    def word(self) -> list[Token]:
        """The characters up to the next space or command."""
        token = self._next_visible()
        if token is None:
            return []
        word, _, rest = token.text.partition(" ")
        self._put_back_rest(token, rest)
        return [token._replace(text=word)]

    def until(self, end: str) -> list[Token]:
        """The tokens before the next `end`, which stays in the stream."""
        tokens = []
        while (token := self.next()) is not None:
            if token.text == end:
                self._waiting.append(token)
                break
            tokens.append(token)
        return tokens

    def _put_back_rest(self, token: Token, rest: str) -> None:
        if rest.strip():
            self._waiting.append(token._replace(text=rest.lstrip()))
        if rest[:1].isspace():
            self._waiting.append(token._replace(text=" "))

    def _next_visible(self) -> Token | None:
        token = self.next()
        while token is not None and token.text.isspace():
            token = self.next()
        return token

    def _closed_by(self, end: str, start: Token) -> list[Token]:
        tokens: list[Token] = []
        depth = 0
        while (token := self.next()) is not None:
            if token.text == end and depth == 0:
                return tokens
            depth += (token.text == "{") - (token.text == "}")
            tokens.append(token)
        raise InputError(f"{start.place}: this {start.text} is never closed")


def _tokens(text: str, file: str) -> Iterator[Token]:
    position = 0
    line = 1
    while found := _TOKEN.match(text, position):
        start, position = found.span()
        token = rf"\{found['side']}{{{found['environment']}}}" if found["side"] else found[0]
        if found["side"] and _VERBATIM.fullmatch(token):
            end = text.find(rf"\end{{{found['environment']}}}", position)
            position = len(text) if end < 0 else end
        elif not found["comment"]:
            yield Token(token, file, line)
        line += text.count("\n", start, position)
