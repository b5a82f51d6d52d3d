"""Of a script's statements, choose those that some of them depend on. Nothing is run."""

import ast
import copy
from collections.abc import Collection

from gavebench.usercode.names import Definition, base_name, changed_in_place, last_name, names_of, outside_functions

_PARTS_OF_ARRAYS = {"data", "flat", "real", "shape"}  # setting one of these changes what the others give


class Slice:
    """The `roots`, and the statements that give their names a value. Every other statement is left out."""

    def __init__(self, statements: list[ast.stmt], roots: Collection[ast.stmt], libraries: Collection[str]) -> None:
        """`libraries` has the names of installed modules. A setting of theirs, such as `os.environ[…]`, stays out."""
        self._roots = roots
        self._libraries = set(libraries)
        self._functions = {each.name: each for each in statements if isinstance(each, ast.FunctionDef)}
        self._methods = _changing_methods(statements)
        self._search(statements)
        while unused := _unused_entries(self.statements):
            statements = [each for each in statements if each not in unused]
            self._search(statements)

    def _search(self, statements: list[ast.stmt]) -> None:
        self._read_later: set[str] = set()
        # A function sees the last value of a name, so the search goes back from the end until it finds no more.
        while True:
            known = set(self._read_later)
            self.wanted = set(known)
            """The names that still need a statement. At the end, those that have none."""
            self.statements = self._of_block(statements, is_certain=True)
            if self._read_later == known:
                break

    def _of_block(self, block: list[ast.stmt], is_certain: bool) -> list[ast.stmt]:
        """`is_certain` says whether the block surely runs, so that its assignments end the search for a name."""
        kept = [self._of_statement(statement, is_certain) for statement in reversed(block)]
        return [statement for statement in reversed(kept) if statement is not None]

    def _of_statement(self, statement: ast.stmt, is_certain: bool) -> ast.stmt | None:
        match statement:
            case ast.If() | ast.With() | ast.Try():
                return self._of_branches(statement, is_certain)
            case ast.Import() | ast.ImportFrom():
                return self._of_import(statement, is_certain)
            case ast.Return() | ast.Global() | ast.Nonlocal() | ast.Pass():
                return None
        is_root = any(node in self._roots for node in outside_functions(statement))
        if not is_root and not self.wanted & (_stored_names(statement) | self._changed_by(statement)):
            return None
        names = names_of(statement)
        if is_certain and not isinstance(statement, ast.For | ast.While | ast.Match):
            self.wanted -= names.bound
        self.wanted |= names.read
        self._read_later |= names.read_later
        if not isinstance(statement, Definition) and any(isinstance(node, ast.Call) for node in ast.walk(statement)):
            self.wanted |= self._read_later - names.bound
        return statement

    def _of_branches(self, statement: ast.If | ast.With | ast.Try, is_certain: bool) -> ast.stmt | None:
        """A copy of the statement, with only the needed parts of its blocks."""
        part = copy.copy(statement)
        if isinstance(part, ast.With):
            part.body = self._of_block(part.body, is_certain)
            headers: list[ast.expr] = [item.context_expr for item in part.items]
            targets = {name for item in part.items for name in _stored_names(item)}
            is_needed = bool(part.body or self.wanted & targets)
            self.wanted -= targets
        elif isinstance(part, ast.If):
            part.orelse = self._of_block(part.orelse, is_certain=False)
            part.body = self._of_block(part.body, is_certain=False)
            headers = [part.test]
            is_needed = bool(part.body or part.orelse)
        else:
            part.finalbody = self._of_block(part.finalbody, is_certain)
            part.orelse = self._of_block(part.orelse, is_certain=False)
            part.handlers = [copy.copy(handler) for handler in part.handlers]
            is_needed = bool(part.finalbody or part.orelse)
            for handler in part.handlers:
                body = self._of_block(handler.body, is_certain=False)
                is_needed = is_needed or bool(body)
                handler.body = body or [ast.Pass()]
            part.body = self._of_block(part.body, is_certain=False)
            headers = [handler.type for handler in part.handlers if handler.type]
            is_needed = is_needed or bool(part.body)
            if not part.handlers:
                part.finalbody = part.finalbody or [ast.Pass()]
        if not is_needed:
            return None
        part.body = part.body or [ast.Pass()]
        for header in headers:
            self.wanted |= names_of(header).read
        return part

    def _of_import(self, statement: ast.Import | ast.ImportFrom, is_certain: bool) -> ast.stmt | None:
        is_future = isinstance(statement, ast.ImportFrom) and statement.module == "__future__"
        part = copy.copy(statement)
        part.names = []
        for alias in statement.names:
            name = alias.asname or alias.name.partition(".")[0]
            if name in self.wanted or name == "*" or is_future:
                part.names.append(alias)
            # `import scipy` may rest on an earlier `import scipy.sparse`, so the search for such a name goes on.
            if is_certain and (alias.asname or isinstance(statement, ast.ImportFrom)):
                self.wanted.discard(name)
        return part if part.names else None

    def _changed_by(self, statement: ast.stmt) -> set[str]:
        changed = changed_in_place(outside_functions(statement), self._methods) - self._libraries
        for node in outside_functions(statement):
            if not isinstance(node, ast.Call):
                continue
            if last_name(node.func) == "seed":
                changed.add(base_name(node.func))
            elif isinstance(node.func, ast.Name) and node.func.id in self._functions:
                changed |= self._changed_by_call(node, self._functions[node.func.id])
        return changed

    def _changed_by_call(self, call: ast.Call, function: ast.FunctionDef) -> set[str]:
        """What one of the script's own functions changes, of the global names and of its arguments."""
        in_body = changed_in_place(ast.walk(function)) - self._libraries
        declared = {name for node in ast.walk(function) if isinstance(node, ast.Global) for name in node.names}
        parameters = [each.arg for each in function.args.args]
        local = {node.id for node in ast.walk(function) if isinstance(node, ast.Name) and _is_stored(node)}
        arguments = zip(parameters, call.args, strict=False)
        handed = {base_name(argument) for parameter, argument in arguments if parameter in in_body}
        return declared | handed | (in_body - local - set(parameters))


def _changing_methods(statements: list[ast.stmt]) -> set[str]:
    """The methods of the script's own classes that change their object."""
    classes = [each for each in statements if isinstance(each, ast.ClassDef)]
    methods = [each for owner in classes for each in owner.body if isinstance(each, ast.FunctionDef)]
    return {method.name for method in methods if "self" in changed_in_place(ast.walk(method))}


def _unused_entries(statements: list[ast.stmt]) -> list[ast.stmt]:
    """Those such as `options["key"] = …` or `options.key = …` that set an entry which no other statement can reach."""
    unused: list[ast.stmt] = []
    modules = bound_by([each for each in statements if isinstance(each, ast.Import | ast.ImportFrom)])
    for statement in statements:
        if not isinstance(statement, ast.Assign) or len(statement.targets) > 1:
            continue
        if entry := _entry_of(statement.targets[0]):
            owner, key = entry
            nodes = [node for other in statements if other is not statement for node in ast.walk(other)]
            by_entry = [node for node in nodes if (other := _entry_of(node)) and other[0] == owner]
            calls = [node for node in nodes if isinstance(node, ast.Call) and node.func in by_entry]
            uses = [node for node in nodes if isinstance(node, ast.Name) and node.id == owner and not _is_stored(node)]
            is_used_whole = len(uses) > len(by_entry) or bool(calls) or owner in modules
            words = {node.value if isinstance(node, ast.Constant) else last_name(node) for node in nodes}
            if not is_used_whole and key not in words and key not in _PARTS_OF_ARRAYS:
                unused.append(statement)
    return unused


def _entry_of(node: ast.AST) -> tuple[str, str] | None:
    """The owner and the key of `owner["key"]` or `owner.key`."""
    match node:
        case ast.Subscript(ast.Name(owner), ast.Constant(str(key))) | ast.Attribute(ast.Name(owner), key):
            return owner, key
    return None


def bound_by(statements: list[ast.stmt]) -> set[str]:
    """The names that these statements may give a value."""
    return {name for statement in statements for name in _stored_names(statement)}


def _stored_names(node: ast.AST) -> set[str]:
    if isinstance(node, Definition):
        return {node.name}
    if isinstance(node, ast.alias):
        return {node.asname or node.name.partition(".")[0]}
    if isinstance(node, ast.Name):
        return {node.id} if _is_stored(node) else set()
    if isinstance(node, ast.Lambda | ast.comprehension):  # their names are their own
        return set()
    return {name for child in ast.iter_child_nodes(node) for name in _stored_names(child)}


def _is_stored(name: ast.Name) -> bool:
    return isinstance(name.ctx, ast.Store)
