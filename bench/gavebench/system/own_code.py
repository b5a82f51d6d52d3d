"""Digests of gavebench's own source, which tell whether two runs used the same numerical code.

Comments and docstrings are not part of them. They are taken from the text, since Python's syntax trees differ from one
version of Python to the next.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_NO_NUMBERS = r"(results|report|cli|api)/.*|version\.py"
_ONLY_OF_AUTO = (
    r"solver/(?!solve\.py|running\.py|quantities\.py).*|parameters/auto\.py|linalg/multigrid\.py"
    r"|linalg/kernels/(active_set|proximal|jacobi|measuring|principal|clock)\.py"
)
_IMPORT = re.compile(r"^from gavebench\.([\w.]+) import", re.MULTILINE)
_REGISTERS = re.compile(r"^@register_(method|problem)\(", re.MULTILINE)
_DOCSTRING, _STRING = r'^ *"""(?:(?!""").)*"""$', r'""".*?"""' + r"""|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
_REMARK = re.compile(rf"{_DOCSTRING}|(?P<string>{_STRING})|#[^\n]*", re.MULTILINE | re.DOTALL)


@cache
def code_digest() -> str:
    """Of all the code that may decide a result or a time."""
    return _digest(_files(but=_NO_NUMBERS))


@cache
def shared_digest() -> str:
    """Of what every solve goes through. That leaves out the files of single methods and families."""
    files = _files(but=f"{_NO_NUMBERS}|{_ONLY_OF_AUTO}")
    return _digest(path for path in files if not _REGISTERS.search(_code(path)))


@cache
def digest_behind(*modules: str) -> str:
    """Of the modules that define a method and a family. `auto`'s methods and a user's may call any of our code."""
    if not all(name.startswith(("gavebench.methods.", "gavebench.problems.")) for name in modules):
        return code_digest()
    return _digest({path for name in modules for path in files_behind(_file_of(name.removeprefix("gavebench.")))})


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


def _files(but: str) -> list[Path]:
    return [path for path in _modules_in(PACKAGE) if not re.fullmatch(but, path.relative_to(PACKAGE).as_posix())]


def _modules_in(package: Path) -> Iterator[Path]:
    """What an import statement can name. That leaves out an editor's `.#x.py`, a Mac's `._x.py` and `x copy.py`."""
    for path in package.iterdir():
        if path.name.isidentifier() and (path / "__init__.py").is_file():
            yield from _modules_in(path)
        elif path.suffix == ".py" and path.stem.isidentifier() and path.is_file():
            yield path


@cache
def _code(path: Path) -> str:
    return without_remarks(path.read_text("utf-8"))


def _digest(files: Iterable[Path]) -> str:
    return hashlib.sha256("\n".join(map(_code, sorted(files, key=Path.as_posix))).encode()).hexdigest()[:16]
