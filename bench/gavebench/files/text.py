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
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    start = data[:200]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > 0.8 * len(half):
            return encoding
    return "utf-8"
