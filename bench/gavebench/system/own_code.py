"""Digests of gavebench's own source, which tell whether two runs used the same numerical code.

Comments and docstrings are not part of them. They are taken from the text, since Python's syntax trees differ from one
version of Python to the next.
"""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_NO_NUMBERS = r"(results|report|cli|api)/.*|version\.py"
_IMPORT = re.compile(r"^from gavebench\.([\w.]+) import", re.MULTILINE)
_DOCSTRING, _STRING = r'^ *"""(?:(?!""").)*"""$', r'""".*?"""' + r"""|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
_REMARK = re.compile(rf"{_DOCSTRING}|(?P<string>{_STRING})|#[^\n]*", re.MULTILINE | re.DOTALL)


@cache
def code_digest() -> str:
    """Of all the code that may decide a result or a time."""
    files = {path.relative_to(PACKAGE).as_posix(): path for path in _modules_in(PACKAGE)}
    names = sorted(name for name in files if not re.fullmatch(_NO_NUMBERS, name))
    code = "\n".join(without_remarks(files[name].read_text("utf-8")) for name in names)
    return hashlib.sha256(code.encode()).hexdigest()[:16]


@cache
def files_behind(first: Path) -> set[Path]:
    """This file, and every file of the package that it imports, however indirectly."""
    found, waiting = {first}, [first]
    while waiting:
        imported = set(map(_file_of, _IMPORT.findall(waiting.pop().read_text("utf-8")))) - found
        found |= imported
        waiting += imported
    return found


def without_remarks(source: str) -> str:
    lines = _REMARK.sub(lambda found: found["string"] or "", source).split("\n")
    return "\n".join(line.rstrip() for line in lines if line.strip())


def _file_of(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def _modules_in(package: Path) -> Iterator[Path]:
    """What an import statement can name. That leaves out an editor's `.#x.py`, a Mac's `._x.py` and `x copy.py`."""
    for path in package.iterdir():
        if path.name.isidentifier() and (path / "__init__.py").is_file():
            yield from _modules_in(path)
        elif path.suffix == ".py" and path.stem.isidentifier() and path.is_file():
            yield path
