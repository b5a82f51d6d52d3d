"""Bytes to text: the one place that knows about gzip, byte-order marks and line ends."""

import codecs
import gzip
import zlib
from pathlib import Path

from gavebench.errors import InputError
from gavebench.resources import free_memory

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PARSING_OVERHEAD = 20  # bytes of memory for each byte of text
_CHUNK = 1 << 20


def read_text(path: Path, most_bytes: int | None = None) -> str:
    """The file's text, with "\\n" for every line end. Bytes that cannot be decoded become U+FFFD."""
    data = _read_bytes(path, most_bytes or free_memory() // _PARSING_OVERHEAD)
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")  # padding that old tools append
    if "\0" in text:
        raise InputError("this is not a text file")
    return text


def _read_bytes(path: Path, most_bytes: int) -> bytearray:
    data = bytearray()
    try:
        with path.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while chunk := stream.read(_CHUNK):
                data += chunk
                if len(data) > most_bytes:
                    raise InputError(f"the text is over {most_bytes / 1e6:,.0f} MB, too large to read")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return data


def _encoding(data: bytearray) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    start = data[:200]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > 0.8 * len(half):
            return encoding
    return "utf-8"
