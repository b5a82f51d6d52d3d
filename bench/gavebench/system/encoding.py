"""Text that a terminal can show: no control characters, and words for the symbols that its encoding lacks."""

import codecs
import re
import sys

from gavebench.parameters.notation import in_ascii

SPELL_OUT = "gavebench-spell-out"
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return in_ascii(error.object[error.start : error.end]).encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def without_controls(text: str) -> str:
    """They could move a terminal's cursor, or turn the order of the letters."""
    return _CONTROL.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def output_encoding() -> str:
    return getattr(sys.stdout, "encoding", None) or "utf-8"


def printable(text: str, encoding: str | None = None) -> str:
    encoding = encoding or output_encoding()
    return without_controls(text).encode(encoding, SPELL_OUT).decode(encoding)
