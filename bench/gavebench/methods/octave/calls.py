"""Which variables the Octave statements of a `call` read and set."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

# A quote that follows a value is a transposition, and begins no string.
_NOT_CODE = re.compile(r"""(?<![\w)\]}.'"])'(?:[^'\n]|'')*'|"(?:[^"\\\n]|\\.)*"|[%#][^\n]*|\.\.\.[^\n]*\n""")
_BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*$.*?^[ \t]*[%#]\}[ \t]*$", re.MULTILINE | re.DOTALL)
_EXIST = re.compile(r"""\bexist\s*\(\s*['"](\w+)['"]""")  # as in: if ~exist('tol', 'var'), tol = 1e-6; end
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")  # not a field, as in opts.tol
_ASSIGNMENT = re.compile(r"(?<![=~!<>+\-*/^])=(?!=)")
_INDEX = re.compile(r"\(.*\)|\{.*\}")


@dataclass(frozen=True)
class Names:
    inputs: set[str]
    """Those that are read before they are set. So `tol = 1e-6; f(tol)` has its own tolerance."""
    outputs: set[str]


def names_of(call: str) -> Names:
    names = Names(set(), set())
    code = _NOT_CODE.sub(" ", _EXIST.sub(r"exist(\1", call))
    for statement in _statements(code):
        *targets, value = _ASSIGNMENT.split(statement)
        left = " ".join(targets)
        read = " ".join([value, *_INDEX.findall(left)])
        names.inputs.update(set(_NAME.findall(read)) - names.outputs)
        names.outputs.update(_NAME.findall(_INDEX.sub(" ", left)))
    return names


def without_comments(code: str) -> str:
    def kept(found: re.Match[str]) -> str:
        is_string = found[0].startswith(("'", '"'))
        return found[0] if is_string else " "

    return _NOT_CODE.sub(kept, _BLOCK_COMMENT.sub("", code))


def _statements(code: str) -> Iterator[str]:
    depth = 0
    start = 0
    for position, character in enumerate(code):
        if character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        elif character in ";,\n" and depth == 0:
            yield code[start:position]
            start = position + 1
    yield code[start:]
