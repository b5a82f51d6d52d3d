"""Find absolute paths in copied source code that lead to the author's own `.m` files, and not to their copies."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from gavebench.study.inputs import Copies

_ROOT = r"(?:~|[A-Za-z]:)?[/\\]"  # as in /home, ~/codes or C:\codes
_IN_QUOTES = rf"""['"]({_ROOT}[^'"\n]+)"""
_AFTER_A_COMMAND = rf"\b(?:addpath|cd) +({_ROOT}[^\s;,]+)"  # as in `addpath /home/codes`
_ABSOLUTE_PATH = re.compile(f"{_IN_QUOTES}|{_AFTER_A_COMMAND}")
_COMMENT_LINE = re.compile(r"^\s*[%#].*", re.MULTILINE)


class AbsolutePath(NamedTuple):
    """An absolute path as it is written, with the name of the copied file that has it."""

    file: str
    written: str


def absolute_paths(copies: Copies) -> list[AbsolutePath]:
    """List, once each, the absolute paths in `.m` files and plugins that lead to the original of a copied `.m` file."""
    m_files = [name for name in copies.contents if name.endswith(".m")]
    if not m_files:
        return []
    originals = [copies.places.path(name).resolve() for name in m_files]
    paths = []
    for name in [*m_files, *copies.plugins]:
        text = copies.contents[name].decode(errors="replace")
        code = _COMMENT_LINE.sub("", text)
        for in_quotes, after_a_command in _ABSOLUTE_PATH.findall(code):
            written = in_quotes or after_a_command
            if _leads_to_any(written, originals):
                paths.append(AbsolutePath(name, written))
    return list(dict.fromkeys(paths))


def _leads_to_any(written: str, files: list[Path]) -> bool:
    """Whether a path is one of these files, or a folder above one. The root of a disk does not count."""
    expanded = os.path.expanduser(written)  # noqa: PTH111  (Path.expanduser may raise)
    path = Path(os.path.realpath(expanded))
    if not path.name:
        return False
    return any(file.is_relative_to(path) for file in files)
