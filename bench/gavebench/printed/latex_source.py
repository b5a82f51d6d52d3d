"""What TeX would see of a manuscript: its tokens, with its own macros expanded and its other files put in.

Comments and the branches that a conditional leaves out are dropped. Nothing is run.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gavebench.errors import InputError, blaming, file_errors_as_input_errors
from gavebench.files.text import read_text
from gavebench.printed.latex_scopes import Macro, Macros
from gavebench.printed.latex_tokens import Token, TokenStream, text_of

MOST_BYTES = 10_000_000
_MOST_FILES = 500
_MOST_NESTING = 40  # of macros within macros, and of files within files
_MOST_EXPANDED_TOKENS = 300_000
_PICTURES = {".pgf", ".tikz", ".pdf_tex", ".eps_tex", ".pdf_t", ".pstex_t", ".bbl"}

_INPUTS = {r"\input", r"\include", r"\subfile"}
_DEFS = {r"\def", r"\gdef", r"\edef", r"\xdef"}
_NEW_COMMANDS = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_NEW_ENVIRONMENTS = {r"\newenvironment", r"\renewenvironment"}
_INVISIBLE = {r"\phantom", r"\hphantom", r"\vphantom"}
_TESTS = re.compile(r"\\if(x|num|dim|odd|case|cat|defined|csname|[hvm]mode|inner|void|eof|pdf|xetex|luatex)?")
_PROGRAMMING = re.compile(r"\\(if(?!f$).*|[egx]?def|let|futurelet|csname|expandafter|loop|.*@.*)")


def tokens_of(text: str, name: str, folder: Path | None) -> list[Token]:
    """`name` is how messages call the file. Further files are read only from within `folder`."""
    return list(_Source(text, name, folder).tokens())


class _Source:
    def __init__(self, text: str, name: str, folder: Path | None) -> None:
        self._stream = TokenStream(text, name)
        self._folder = folder
        self._prefix = name.removesuffix(Path(name).name)
        self._macros = Macros()
        self._is_global = False  # of the next definition
        self._switches = {r"\iftrue": True, r"\iffalse": False}
        self._conditionals: list[bool] = []  # for each open one, whether we know which branch it takes
        self._is_in_preamble = False
        self._files = 1
        self._characters = len(text)
        self._expanded_tokens = 0

    def tokens(self) -> Iterator[Token]:
        while (token := self._stream.next()) is not None:
            if token.text == r"\end{document}":
                return
            if token.text.startswith("\\") and self._obey(token):
                continue
            self._is_global &= token.text.isspace()
            self._macros.follow(token.text)
            if token.text in (r"\begingroup", r"\endgroup"):
                continue
            yield token if all(self._conditionals) else token._replace(is_unsure=True)

    def _obey(self, token: Token) -> bool:
        """Do what a command asks for. False if it is none of those that change which tokens follow."""
        name = token.text
        macro = self._macros.get(name)
        if macro is not None and not token.is_final:
            self._expand(token, macro)
        elif name == r"\global":
            self._is_global = True
        elif name in _DEFS:
            self._is_global |= name in (r"\gdef", r"\xdef")
            self._read_def()
        elif name in _NEW_COMMANDS:
            self._read_new_command(name)
        elif name in _NEW_ENVIRONMENTS:
            self._read_new_environment(token)
        elif name == r"\let":
            self._read_let()
        elif name in _INPUTS:
            self._read_file(token)
        elif name == r"\endinput":
            self._stream.close_file()
        elif name in _INVISIBLE:
            self._stream.argument()
        elif name in (r"\documentclass", r"\begin{document}"):
            self._is_in_preamble = name == r"\documentclass"
        else:
            return self._obey_conditional(token)
        return True

    def _obey_conditional(self, token: Token) -> bool:
        name = token.text
        setting = re.fullmatch(r"\\(.+)(true|false)", name)
        if name == r"\newif":
            self._switches[text_of(self._stream.argument())] = False
        elif name in self._switches:
            self._open(token, self._switches[name])
        elif name == r"\if" and self._stream.takes("0"):  # a common way to write \iffalse
            self._open(token, False)
        elif _TESTS.fullmatch(name):
            self._conditionals.append(False)
        elif name == r"\else" and self._conditionals:
            if self._conditionals[-1]:
                self._conditionals.pop()
                self._skip_branch(token)
        elif name == r"\fi" and self._conditionals:
            self._conditionals.pop()
        elif setting and rf"\if{setting[1]}" in self._switches:
            self._switches[rf"\if{setting[1]}"] = setting[2] == "true"
        else:
            return False
        return True

    def _open(self, token: Token, is_true: bool) -> None:
        if is_true or self._skip_branch(token) == r"\else":
            self._conditionals.append(True)

    def _skip_branch(self, start: Token) -> str:
        r"""Returns the \else or \fi that ends it."""
        depth = 0
        while (token := self._stream.next()) is not None:
            if token.text in (r"\else", r"\fi") and depth == 0:
                return token.text
            if token.text == r"\fi":
                depth -= 1
            elif token.text in self._switches or _TESTS.fullmatch(token.text):
                depth += 1
        raise InputError(rf"{start.place}: {start.text} has no \fi")

    def _read_def(self) -> None:
        name = text_of(self._stream.argument())
        pattern = text_of(self._stream.until("{")).strip()
        body = self._stream.argument()
        has_plain_arguments = "#1#2#3#4#5#6#7#8#9".startswith(pattern)
        self._define(name, Macro(body, pattern.count("#")) if has_plain_arguments else None)

    def _read_new_command(self, command: str) -> None:
        self._stream.takes("*")
        name = text_of(self._stream.argument()).strip()
        macro = self._read_macro()
        if command != r"\providecommand" or self._macros.get(name) is None:
            self._define(name, macro)

    def _read_new_environment(self, command: Token) -> None:
        self._stream.takes("*")
        name = text_of(self._stream.argument()).strip()
        begin = self._read_macro()
        if begin is not None:
            begin = replace(begin, body=[command._replace(text=r"\begingroup"), *begin.body])
        end = Macro([*self._stream.argument(), command._replace(text=r"\endgroup")])
        self._define(rf"\begin{{{name}}}", begin)
        self._define(rf"\end{{{name}}}", end)

    def _read_macro(self) -> Macro | None:
        count = text_of(self._stream.option() or []).strip() or "0"
        default = self._stream.option()
        body = self._stream.argument()
        return Macro(body, int(count), default) if re.fullmatch("[0-9]", count) else None

    def _read_let(self) -> None:
        name = text_of(self._stream.argument())
        self._stream.takes("=")
        meaning = self._stream.argument()
        other = text_of(meaning)
        if other in self._switches:
            self._switches[name] = self._switches[other]
        elif self._macros.get(other) is not None:
            self._define(name, self._macros.get(other))
        else:
            self._define(name, Macro([token._replace(is_final=True) for token in meaning]))

    def _define(self, name: str, macro: Macro | None) -> None:
        """A macro that is a program stays an unknown command. So does one that may or may not be redefined here."""
        is_in_doubt = self._macros.get(name) is not None and not all(self._conditionals)
        if macro is None or is_in_doubt or any(_PROGRAMMING.fullmatch(token.text) for token in macro.body):
            macro = None
        if name.startswith("\\"):
            self._macros.define(name, macro, self._is_global)
        self._is_global = False

    def _expand(self, use: Token, macro: Macro) -> None:
        arguments = []
        if macro.default is not None:
            option = self._stream.option()
            arguments.append(macro.default if option is None else option)
        while len(arguments) < macro.arguments:
            arguments.append(self._stream.argument())
        by_name = {f"#{number}": argument for number, argument in enumerate(arguments, 1)}

        # A number is sought where the macro is used, unless the macro holds whole rows.
        holds_cells = not arguments and any(token.text == "&" for token in macro.body)
        expanded: list[Token] = []
        for token in macro.body:
            origin = token if holds_cells else use
            own = token._replace(file=origin.file, line=origin.line, depth=use.depth + 1)
            more = by_name.get(token.text, [own])
            expanded += more
            self._expanded_tokens += len(more)
            self._characters += sum(len(each.text) for each in more)
            is_too_much = self._expanded_tokens > _MOST_EXPANDED_TOKENS or self._characters > 2 * MOST_BYTES
            if is_too_much or use.depth >= _MOST_NESTING:
                raise InputError(f"{use.place}: the macro {use.text} expands without end, or to too much text")
        self._stream.put_back(expanded)

    def _read_file(self, command: Token) -> None:
        name = self._read_file_name()
        asked = f"{command.place}: {command.text}{{{name[:200]}}}"
        if self._folder is None:
            raise InputError(f"{asked} may change what it shows")
        if Path(name).suffix in _PICTURES:
            return
        with blaming(asked):
            path = _file_within(self._folder, name)
            if path is None and self._is_in_preamble:  # it comes with TeX
                return
            if path is None:
                raise InputError("there is no such file, and it may hold tables")
            with file_errors_as_input_errors():
                text = read_text(path, MOST_BYTES, fallback="cp1252")
            self._files += 1
            self._characters += len(text)
            if self._files > _MOST_FILES or self._stream.open_files > _MOST_NESTING:
                raise InputError("the manuscript has too many files, or a file includes itself")
            if self._characters > 2 * MOST_BYTES:
                raise InputError(f"the manuscript has over {2 * MOST_BYTES:,} characters")
        self._stream.open_file(text, self._prefix + path.relative_to(self._folder.resolve()).as_posix())

    def _read_file_name(self) -> str:
        """It may have no braces, and it may hold a macro that names a folder."""
        tokens = self._stream.argument() if self._stream.comes("{") else self._stream.word()
        parts = []
        for token in tokens:
            macro = self._macros.get(token.text)
            parts.append(token.text if macro is None else text_of(macro.body))
        return "".join(parts).strip().strip('"')


def _file_within(folder: Path, name: str) -> Path | None:
    """None if there is no such file. No link may lead out of the folder either."""
    for candidate in (f"{name}.tex", name):
        try:
            path = (folder / candidate).resolve()
            is_inside = path.is_relative_to(folder.resolve())
            is_file = is_inside and path.is_file()
        except (OSError, RuntimeError, ValueError):  # a name that is too long, or a loop of links
            continue
        if not is_inside:
            raise InputError("it lies outside the manuscript's folder, and is not read")
        if is_file:
            return path
    return None
