"""What a script or a notebook has registered, written out as a plugin for the run's folder.

The plugin has the statement that registered each thing, and the statements on which that one depends. It never has a
value that was computed, since that may be private.
"""

import ast
import builtins
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from importlib.util import resolve_name
from types import ModuleType
from typing import Any

from gavebench.registry import Registered, Site
from gavebench.usercode.names import Definition, changed_in_place, last_name, names_of, outside_functions
from gavebench.usercode.origins import is_library, is_library_file
from gavebench.usercode.scripts import Script, Scripts, source_of
from gavebench.usercode.slicing import Slice, bound_by

_HEADING = '"""Written by gavebench from the statements of a script or a notebook."""'
_STUDIES = {"run_study", "verify_run"}
_FROM_OUTSIDE = {"environ", "getenv", "input", "getpass", "argv", "parse_args", "parse_known_args"}
_ONLY_IN_NOTEBOOKS = {"get_ipython", "display"}


@dataclass
class Definitions:
    """The things that one script, notebook or function has registered."""

    script: Script
    roots: list[ast.stmt] = field(default_factory=list)

    @property
    def statements(self) -> list[ast.stmt]:
        return _slice(self.script, self.roots).statements

    @property
    def text(self) -> str:
        package = self.script.values.get("__package__")
        sources = [source_of(_with_absolute_import(each, package), self.script) for each in self.statements]
        sources.sort(key=lambda source: not source.startswith("from __future__"))
        text = _HEADING + "\n"
        for before, source in zip(["\n", *sources], sources, strict=False):
            text += ("\n\n" if "\n" in before + source else "") + source + "\n"
        return text

    @property
    def words(self) -> set[str]:
        """The strings in its statements. Some may be the names of files that it reads."""
        nodes = [node for each in self.statements for node in outside_functions(each)]
        return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


@dataclass(frozen=True)
class Fate:
    """What a referee gets of one registered thing."""

    lacking: str = ""
    """The name that no statement defines. If there is one, the thing is not written out."""
    computed: tuple[str, ...] = ()
    """The values that its statements compute. They may come out otherwise on another machine."""
    from_outside: tuple[str, ...] = ()
    """Those of them that come from the environment, the keyboard or the command line."""


class PluginWriter:
    def __init__(self) -> None:
        self._scripts = Scripts()
        self._by_scope: dict[object, Definitions] = {}

    @property
    def plugins(self) -> list[Definitions]:
        """Scripts and functions are kept apart, since they may use one name for different things."""
        return list(self._by_scope.values())

    def add(self, entry: Registered) -> Fate:
        """The innermost statement that registered it is tried first, since it takes the least with it."""
        lacking = ""
        for site in _users_sites(entry):
            script, root = self._scripts.around(site)
            if root is None or not _holds(script.statements, root):  # one that is still running holds the study
                continue
            try:
                part = _slice(script, [root])
                fault = _lacking_name(part, script) or (entry.name if _runs_a_study(part) else "")
            except SyntaxError:  # such as `nonlocal`, which cannot stand outside its function
                fault = entry.name
            if not fault:
                self._keep(site, script, root)
                return _fate_of(part)
            lacking = lacking or fault
        return Fate(lacking=lacking or entry.name)

    def _keep(self, site: Site, script: Script, root: ast.stmt) -> None:
        scope = site.module if site.function == "<module>" else (site.file, site.first_line)
        definitions = self._by_scope.setdefault(scope, Definitions(script))
        if not _holds(definitions.script.statements, root):  # such as two scripts that ran under one name
            definitions = self._by_scope.setdefault(site, Definitions(script))
        definitions.roots.append(root)


def stated_defaults(entry: Registered, given: Iterable[str]) -> dict[str, Any]:
    """The defaults that a run may store. One that the user's source does not spell out may be private.

    Such a number is stored only if the source works it out from its own constants, as in `eta=1/3`.
    """
    defaults = entry.plain_defaults(list(given))
    if entry.is_built_in or not defaults:
        return defaults
    scripts = Scripts()
    statements = [each for site in _users_sites(entry) for each in scripts.around(site)[0].statements]
    nodes = [node for statement in statements for node in ast.walk(statement)]
    constants = {node.value for node in nodes if isinstance(node, ast.Constant)}
    loading = [node for statement in statements for node in outside_functions(statement)]
    is_self_contained = not any(map(_may_bring_private_values, loading))

    stated = {}
    for name, value in defaults.items():
        if value in constants or (not isinstance(value, str) and (is_self_contained or -value in constants)):
            stated[name] = value
    return stated


def _may_bring_private_values(node: ast.AST) -> bool:
    if isinstance(node, ast.Import):
        return not all(is_library(alias.name) for alias in node.names)
    if isinstance(node, ast.ImportFrom):
        return not is_library(node.module or "")
    name = last_name(node)
    return name in _FROM_OUTSIDE or name.startswith(("open", "read", "load"))


def _users_sites(entry: Registered) -> list[Site]:
    return [site for site in entry.sites if not is_library_file(site.file)]


def _slice(script: Script, roots: list[ast.stmt]) -> Slice:
    modules = {name: value for name, value in script.values.items() if isinstance(value, ModuleType)}
    libraries = [name for name, module in modules.items() if is_library(module.__name__)]
    return Slice(script.statements, roots, libraries)


def _holds(statements: list[ast.stmt], root: ast.stmt) -> bool:
    return any(node is root for statement in statements for node in outside_functions(statement))


def _lacking_name(part: Slice, script: Script) -> str:
    """A name whose present value these statements do not give. Empty if there is none."""
    for statement in part.statements:
        if statement in script.stand_ins:
            return bound_by([statement]).pop()
    bound = bound_by(part.statements)
    for name in sorted(part.wanted - bound):
        is_given = name.startswith("__") or (hasattr(builtins, name) and name not in _ONLY_IN_NOTEBOOKS)
        is_in_use = name in script.values or name in _ONLY_IN_NOTEBOOKS
        if is_in_use and not is_given and "*" not in bound:
            return name
    return _outdated_constant(part.statements, script.values)


def _outdated_constant(statements: list[ast.stmt], values: dict[str, Any]) -> str:
    """A name that they only set to a constant, and which has another value now. Empty if there is none."""
    for statement in statements:
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), value=ast.expr() as value):
                others = [each for each in statements if each is not statement]
                try:
                    constant = ast.literal_eval(value)
                except (ValueError, TypeError):
                    continue
                if name in values and repr(values[name]) != repr(constant) and not _may_change(others, name):
                    return name
    return ""


def _may_change(statements: list[ast.stmt], name: str) -> bool:
    for statement in statements:
        nodes = list(ast.walk(statement))
        arguments = [each for node in nodes if isinstance(node, ast.Expr) for each in ast.walk(node)]
        if name in bound_by([statement]) | changed_in_place(iter(nodes)) | names_of(statement).bound_later:
            return True
        if not isinstance(statement, Definition) and name in map(last_name, arguments):
            return True
    return False


def _runs_a_study(part: Slice) -> bool:
    """Loading such a plugin would begin the study again."""
    calls = [node for statement in part.statements for node in ast.walk(statement) if isinstance(node, ast.Call)]
    return any(last_name(call.func) in _STUDIES for call in calls)


def _fate_of(part: Slice) -> Fate:
    computed: dict[str, None] = {}
    from_outside: dict[str, None] = {}
    for name, node in _values_set_by(part.statements):
        inner = list(outside_functions(node))
        if _FROM_OUTSIDE.intersection(map(last_name, inner)):
            from_outside[name] = None
        if name in from_outside or any(isinstance(each, ast.Call | ast.Attribute) for each in inner):
            computed[name] = None
    return Fate(computed=tuple(computed), from_outside=tuple(from_outside))


def _values_set_by(statements: list[ast.stmt]) -> Iterator[tuple[str, ast.AST]]:
    """Each variable, attribute of a class and default of a parameter, with the code that sets it."""
    for node in (node for statement in statements for node in outside_functions(statement)):
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign | ast.If | ast.For | ast.While):
            if isinstance(node, ast.AnnAssign) and node.value is None:
                continue
            for name in sorted(bound_by([node]) | changed_in_place(outside_functions(node))):
                yield name, node
        elif isinstance(node, ast.arguments):
            parameters = [*reversed([*node.posonlyargs, *node.args])]
            pairs = [*zip(parameters, reversed(node.defaults), strict=False)]
            pairs += [(each, value) for each, value in zip(node.kwonlyargs, node.kw_defaults, strict=True) if value]
            yield from ((parameter.arg, default) for parameter, default in pairs)


def _with_absolute_import(statement: ast.stmt, package: str | None) -> ast.stmt:
    if not (isinstance(statement, ast.ImportFrom) and statement.level and package):
        return statement
    module = resolve_name("." * statement.level + (statement.module or ""), package)
    return ast.ImportFrom(module, statement.names, level=0)
