"""Digests of users' files. Code counts by its syntax, and data by its content."""

import ast
import hashlib
from pathlib import Path

_WITH_DOCSTRINGS = ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef


def sha256_of(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def file_digest(path: Path) -> str:
    return syntax_digest(path.read_bytes()) if path.suffix == ".py" else (sha256_of(path) or "")[:16]


def syntax_digest(source: str | bytes) -> str:
    try:
        text = syntax_text(ast.parse(source))
    except (SyntaxError, ValueError):  # running it will say so
        text = repr(source)
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def syntax_text(node: ast.AST) -> str:
    """Without comments, docstrings and layout."""
    tree = ast.parse(ast.unparse(node))  # a copy
    for part in ast.walk(tree):
        if isinstance(part, _WITH_DOCSTRINGS) and ast.get_docstring(part) is not None:
            part.body = part.body[1:] or [ast.Pass()]
    return ast.unparse(tree)
