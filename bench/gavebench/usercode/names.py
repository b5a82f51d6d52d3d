"""The names that one Python statement reads, binds and changes."""

import ast
import dis
import inspect
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from types import CodeType

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
# Functions that change their first argument, and methods that change their object. Any other call may have effects,
# such as writing a file, that a referee must not get.
_IN_PLACE = {"fill_diagonal", "shuffle", "copyto", "put", "putmask", "place", "setattr"}
_CHANGING_METHODS = {
    *("append", "extend", "insert", "remove", "pop", "clear", "sort", "reverse", "update", "setdefault", "add"),
    *("discard", "fill", "resize", "setdiag", "eliminate_zeros", "sum_duplicates", "sort_indices", "register"),
}


@dataclass
class Names:
    read: set[str] = field(default_factory=set)
    """While the statement runs."""
    read_later: set[str] = field(default_factory=set)
    """When a function that it defines is called."""
    bound: set[str] = field(default_factory=set)
    bound_later: set[str] = field(default_factory=set)
    """By `global`, when a function that it defines is called."""


def names_of(node: ast.stmt | ast.expr) -> Names:
    """Python's compiler decides which names are global. Raises `SyntaxError` if the node cannot stand alone."""
    code = compile(ast.unparse(node), "", "exec", dont_inherit=True)
    names = Names()
    names.bound = _scan(code, names, runs_later=False)
    return names


def _scan(code: CodeType, names: Names, runs_later: bool) -> set[str]:
    """Add what the code reads to `names`, and return what it binds in its own scope."""
    bound = set()
    for instruction in dis.get_instructions(code):
        operation, name = instruction.opname, instruction.argval
        if operation in ("LOAD_NAME", "LOAD_GLOBAL", "LOAD_FROM_DICT_OR_GLOBALS") and name not in bound:
            (names.read_later if runs_later else names.read).add(name)
        elif operation == "STORE_NAME":
            bound.add(name)
        elif operation == "STORE_GLOBAL":
            names.bound_later.add(name)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            is_function = bool(inner.co_flags & inspect.CO_NEWLOCALS)
            runs_at_once = inner.co_name.endswith(("comp>", "expr>", "__annotate__"))
            _scan(inner, names, runs_later or (is_function and not runs_at_once))
    return bound


def changed_in_place(nodes: Iterator[ast.AST], more_methods: Collection[str] = ()) -> set[str]:
    """The names whose objects these nodes change, as `P[0] = 1` and `weights.append(2)` do."""
    changed = set()
    for node in nodes:
        match node:
            case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store() | ast.Del()):
                changed.add(base_name(node))
            case ast.Expr(ast.Call(function, [first, *_])) if last_name(function) in _IN_PLACE:
                changed.add(base_name(first))
            case ast.Expr(ast.Call(ast.Attribute() as method, _, keywords)):
                is_in_place = any(keyword.arg == "inplace" for keyword in keywords)
                if is_in_place or method.attr in _CHANGING_METHODS or method.attr in more_methods:
                    changed.add(base_name(method))
    return changed - {""}


def base_name(node: ast.AST) -> str:
    """`a`, of `a.b[0].c`. Empty if the expression does not begin with a name."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def last_name(node: ast.AST) -> str:
    """`c`, of `a.b.c`. Empty if the expression does not end with a name."""
    match node:
        case ast.Name(name) | ast.Attribute(attr=name):
            return name
    return ""


def outside_functions(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all within it, except the bodies of functions."""
    yield node
    is_function = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda)
    for name, value in ast.iter_fields(node):
        if is_function and name == "body":
            continue
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST):
                yield from outside_functions(child)
