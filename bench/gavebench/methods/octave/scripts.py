"""The scripts that a `call` starts. They share its variables, and so they count as a part of it."""

import os
import re
from pathlib import Path

from gavebench.methods.octave.calls import without_comments

_STARTS = re.compile(
    r"""(?:^|(?<=[;,]))[ \t]*
    (?: (?:run|source) [ \t(]+ ['"]? (?P<file>[^'"();,\n]+) ['"]? [ \t]* \)?  |  (?P<name>[A-Za-z]\w*) (?:\(\))? )
    [ \t]*(?=[;,]|$)""",
    re.MULTILINE | re.VERBOSE,
)
_QUOTED = re.compile(r"""['"]([\w ./\\:-]+)['"]""")
_DEFINES = re.compile(r"\s*(?:function|classdef)\b")


def with_scripts(code: str, folders: list[Path], running: tuple[Path, ...] = ()) -> str:
    """The code, with each script's text after the statement that starts it."""
    code = without_comments(code)
    # As in addpath('lib').
    folders = [*folders, *(folders[0] / word for word in _QUOTED.findall(code))]

    def expanded(statement: re.Match[str]) -> str:
        name = (statement["file"] or statement["name"]).strip().removesuffix(".m")
        candidates = [folder / f"{name}.m" for folder in folders]
        file = next(filter(os.path.isfile, candidates), None)
        if file is None or file in running:
            return statement[0]
        text = without_comments(file.read_text("utf-8-sig", errors="replace"))
        if _DEFINES.match(text):
            return statement[0]
        return f"{statement[0]}\n{with_scripts(text, folders, (*running, file))}\n"

    return _STARTS.sub(expanded, code)
