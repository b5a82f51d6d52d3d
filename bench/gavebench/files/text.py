"""Bytes to text: the one place that knows about byte-order marks and line ends."""

import codecs
from pathlib import Path

from gavebench.errors import InputError
from gavebench.files.archives import decompressed
from gavebench.files.sources import Sources, read_all

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_LOOKED_AT = 1000
_LEAST_SHARE_OF_ASCII = 0.1  # of the characters of a UTF-16 text; a title may be in any script


def read_text(path: Path, most_bytes: int | None = None, *, fallback: str | None = None) -> str:
    with Sources().open(str(path)) as stream:
        return decode(read_all(decompressed(stream) or stream, most_bytes), fallback)


def decode(data: bytes, fallback: str | None = None) -> str:
    """Text with "\\n" for every line end. Bytes that are no Unicode go by `fallback`, or else become U+FFFD."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode(fallback or _encoding(data), errors="replace")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\0")  # padding that old tools append
    if "\0" in text:
        raise InputError("this is not a text file, nor any other format that gavebench reads")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character. Zeros at the end may be padding.
    start = data[:_BYTES_LOOKED_AT].rstrip(b"\0")
    zeros_after = start[1::2].count(0)
    zeros_before = start[0::2].count(0)
    least_excess = _LEAST_SHARE_OF_ASCII * len(start) / 2
    if zeros_after - zeros_before > least_excess:
        return "utf-16-le"
    if zeros_before - zeros_after > least_excess:
        return "utf-16-be"
    return "utf-8"
