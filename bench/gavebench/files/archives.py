"""Compressed files and archives. They are unpacked in memory alone, and within the limit on size."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from gavebench.errors import InputError
from gavebench.files.sources import read_all

Members = dict[str, Callable[[], IO[bytes]]]

_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9][1\x17]": ("bzip2", bz2.open),
    rb"\xfd7zXZ\0|\x5d\0\0": ("xz", lzma.open),
}
_NOT_DATA = re.compile(r"(^|/)(\.[^./]|__MACOSX/|(readme|licen[cs]e|copying|thumbs\.db)[^/]*$)", re.IGNORECASE)


def decompressed(stream: IO[bytes]) -> IO[bytes] | None:
    """The content of a gzip, bzip2 or xz stream; None for any other."""
    start = stream.read(8)
    stream.seek(0)
    for mark, (name, unpack) in _COMPRESSIONS.items():
        if re.match(mark, start):
            try:
                return io.BytesIO(read_all(unpack(stream)))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the {name} data is damaged ({error})") from None
    return None


def zip_members(archive: zipfile.ZipFile) -> Members:
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError("the archive has a password; unpack it first")
    files = {member.filename: member for member in archive.infolist() if not member.is_dir()}
    return _data_files(files, archive.open)


def tar_members(stream: IO[bytes]) -> Members:
    archive = tarfile.TarFile(fileobj=stream)
    return _data_files({member.name: member for member in archive if member.isfile()}, archive.extractfile)


def _data_files(files: dict[str, Any], extract: Callable[[Any], Any]) -> Members:
    def load(member: Any) -> IO[bytes]:
        return io.BytesIO(read_all(extract(member)))

    return {name.removeprefix("./"): partial(load, file) for name, file in files.items() if not _NOT_DATA.search(name)}
