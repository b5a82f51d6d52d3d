"""The statements that a script or a notebook has run so far, as one list."""

import ast
import linecache
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import FrameType, ModuleType
from typing import Any

from gavebench.registry import Site
from gavebench.usercode.names import changed_in_place, last_name, outside_functions
from gavebench.usercode.slicing import bound_by

_FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef


@dataclass
class Script:
    """A module's or a notebook's statements, followed by those of the functions in which a site lies."""

    statements: list[ast.stmt] = field(default_factory=list)
    texts: dict[ast.stmt, str] = field(default_factory=dict)
    """For each statement, the text of its file or its cell."""
    values: dict[str, Any] = field(default_factory=dict)
    """What the names stand for now, as far as that is known."""
    stand_ins: set[ast.stmt] = field(default_factory=set)
    """These mark the names to which no statement gives one value: parameters, and the variables of a running loop."""

    def add_finished(self, block: list[ast.stmt], running_line: int | None) -> None:
        """Add the block's statements that have run. A branch that is known to have been taken is unwrapped."""
        for statement in block:
            if running_line is not None and _holds_line(statement, running_line):
                if isinstance(statement, ast.For | ast.While):
                    changed = changed_in_place(outside_functions(statement))
                    changed = {name for name in changed if not isinstance(self.values.get(name), ModuleType)}
                    self.add_stand_ins(bound_by([statement]) | changed)
                for inner in _blocks_of(statement):
                    if any(_holds_line(each, running_line) for each in inner):
                        self.add_finished(inner, running_line)
                return
            if isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'":
                self.add_finished(statement.body, None)
            else:
                self.statements += _taken_apart(statement)

    def add_stand_ins(self, names: Iterable[str]) -> None:
        for name in sorted(names):
            stand_in = ast.parse(f"{name} = ...").body[0]
            self.statements.append(stand_in)
            self.stand_ins.add(stand_in)


class Scripts:
    """Each source is parsed once, so that two sites in it lead to the same statements."""

    def __init__(self) -> None:
        self._trees: dict[tuple[str, int], ast.Module] = {}
        self._running: dict[tuple[str, int, bool], FrameType] = {}
        """The innermost frame of each module and function that has not yet ended."""
        frame: FrameType | None = sys._getframe()
        while frame is not None:
            code = frame.f_code
            is_module = code.co_name == "<module>"
            self._running.setdefault((code.co_filename, 1 if is_module else code.co_firstlineno, is_module), frame)
            frame = frame.f_back

    def around(self, site: Site) -> tuple[Script, ast.stmt | None]:
        """The script of this site, and the statement at the site. That is None if its source cannot be had."""
        script = Script(values=self._globals(site))
        own_text = _text_of(site.file)
        cells = script.values.get("_ih")  # IPython's list of the cells that were run
        texts = [text.strip() + "\n" for text in cells] if isinstance(cells, list) else []
        if own_text.strip() + "\n" in texts:
            own_position = len(texts) - 1 - texts[::-1].index(own_text.strip() + "\n")
            texts[own_position] = own_text
        else:
            texts, own_position = [own_text], 0

        for position, text in enumerate(texts):
            frame = self._module_frame(text) if position == len(texts) - 1 else None
            self._add(script, self._tree(text, position).body, text, frame)
        block = self._tree(own_text, own_position).body
        while isinstance(statement := _statement_at(block, site.line), _FUNCTIONS) and _is_in_body(statement, site):
            frame = self._running.get((site.file, _first_line(statement), False))
            script.values |= frame.f_locals if frame else {}
            script.add_stand_ins(node.arg for node in ast.walk(statement.args) if isinstance(node, ast.arg))
            block = statement.body
            self._add(script, block, own_text, frame)
        return script, statement

    def _globals(self, site: Site) -> dict[str, Any]:
        for (file, _, _), frame in self._running.items():
            if file == site.file:
                return dict(frame.f_globals)
        return dict(vars(sys.modules[site.module])) if site.module in sys.modules else {}

    def _tree(self, text: str, position: int) -> ast.Module:
        if (text, position) not in self._trees:
            try:
                self._trees[text, position] = ast.parse(text)
            except (SyntaxError, ValueError):  # such a cell has not run
                self._trees[text, position] = ast.parse("")
        return self._trees[text, position]

    def _module_frame(self, text: str) -> FrameType | None:
        for (file, _, is_module), frame in self._running.items():
            if is_module and _text_of(file).strip() == text.strip():
                return frame
        return None

    def _add(self, script: Script, block: list[ast.stmt], text: str, frame: FrameType | None) -> None:
        script.add_finished(block, frame.f_lineno if frame else None)
        script.texts |= {node: text for each in block for node in ast.walk(each) if isinstance(node, ast.stmt)}


def _text_of(file: str) -> str:
    linecache.checkcache(file)
    return "".join(linecache.getlines(file))


def _taken_apart(statement: ast.stmt) -> list[ast.stmt]:
    """`a, b = 1, 2` as two statements, since only one of them may be needed."""
    match statement:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
            nodes = [node for value in values for node in ast.walk(value)]
            is_plain = not any(isinstance(node, ast.Starred | ast.Call) for node in [*targets, *nodes])
            if is_plain and bound_by([statement]).isdisjoint(map(last_name, nodes)):
                pairs = zip(targets, values, strict=True)
                return [ast.copy_location(ast.Assign([target], value), statement) for target, value in pairs]
    return [statement]


def _statement_at(block: list[ast.stmt], line: int) -> ast.stmt | None:
    """The innermost statement at this line. A function or a class counts as one statement."""
    for statement in block:
        if _holds_line(statement, line):
            inner = [_statement_at(each, line) for each in _blocks_of(statement)]
            return next(filter(None, inner), statement)
    return None


def _blocks_of(statement: ast.stmt) -> list[list[ast.stmt]]:
    match statement:
        case ast.If() | ast.For() | ast.While():
            return [statement.body, statement.orelse]
        case ast.With():
            return [statement.body]
        case ast.Try():
            handlers = [handler.body for handler in statement.handlers]
            return [statement.body, *handlers, statement.orelse, statement.finalbody]
    return []


def _is_in_body(function: ast.FunctionDef | ast.AsyncFunctionDef, site: Site) -> bool:
    """Its decorators run outside it."""
    return site.function != "<module>" and site.first_line >= _first_line(function)


def _holds_line(statement: ast.stmt, line: int) -> bool:
    return _first_line(statement) <= line <= (statement.end_lineno or statement.lineno)


def _first_line(statement: ast.stmt) -> int:
    decorators = getattr(statement, "decorator_list", [])
    return min(node.lineno for node in [statement, *decorators])


def source_of(statement: ast.stmt, script: Script) -> str:
    """A function or a class keeps its layout and its comments. Any other statement loses its comments."""
    if isinstance(statement, (*_FUNCTIONS, ast.ClassDef)) and statement.col_offset == 0:
        lines = script.texts[statement].split("\n")
        return "\n".join(lines[_first_line(statement) - 1 : statement.end_lineno])
    return ast.unparse(statement)
