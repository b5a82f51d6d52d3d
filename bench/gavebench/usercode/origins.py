"""Tell a user's own code from a library's, and show an exception by the user's own lines."""

import io
import linecache
import re
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from gavebench.errors import InputError

_LIBRARY_FOLDERS = [Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1]]
_MOST_FRAMES = 3


@cache
def is_library_file(name: str) -> bool:
    if name.startswith("<frozen"):
        return True
    path = Path(name).resolve()
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or any(map(path.is_relative_to, _LIBRARY_FOLDERS))


def is_code_file(name: str) -> bool:
    return re.search(r"\.(py[wcd]?|m|oct|mex\w*|so(\.\d+)*|dll|dylib|exe)$", name, re.IGNORECASE) is not None


def is_library(module_name: str) -> bool:
    if module_name.partition(".")[0] in sys.stdlib_module_names:
        return True
    module = sys.modules.get(module_name)
    if module is None or module_name == "__main__":
        return False
    place = vars(module).get("__file__") or next(iter(vars(module).get("__path__") or []), None)
    if place is None:  # a part of a compiled module has no file of its own
        return "." in module_name and is_library(module_name.rpartition(".")[0])
    return is_library_file(place)


@contextmanager
def users_errors() -> Iterator[None]:
    """An exception in the user's code is bad input, and is shown with the lines that led to it."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(describe_error(error)) from None


def describe_error(error: BaseException) -> str:
    """An exception in one line, with the user's own lines that led to it."""
    frames = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not is_library_file(frame.f_code.co_filename) and not frame.f_code.co_filename.endswith((".pyx", ".pxi"))
    ]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if not frames:
        return cause
    *callers, (file, line) = frames[-_MOST_FRAMES:]
    text = f"{Path(file).name}, line {line}: {cause}"
    if source := linecache.getline(file, line).strip():
        text += f", at `{source}`"
    for file, line in reversed(callers):
        text += f", called from {Path(file).name}, line {line}: `{linecache.getline(file, line).strip()}`"
    return text


def remember_source(file: str, source: str) -> None:
    """So that an error shows its line where the file is absent, or has been edited since."""
    linecache.cache[file] = (len(source), None, io.StringIO(source).readlines(), file)
