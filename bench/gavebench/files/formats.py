"""Tell a file's format from its content, and hand it to that format's reader."""

import re
import warnings
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.files.archives import Members, decompressed, tar_members, zip_members
from gavebench.files.harwell_boeing import is_harwell_boeing, read_harwell_boeing
from gavebench.files.hdf5 import read_hdf5
from gavebench.files.layouts import read_numbers
from gavebench.files.matlab import is_version_4, read_mat
from gavebench.files.numbers import spell_infinities
from gavebench.files.numpy_files import read_npy, read_npz
from gavebench.files.octave import is_octave, read_octave
from gavebench.files.pasted import is_pasted, read_pasted
from gavebench.files.request import Request, pick_part
from gavebench.files.sources import read_all
from gavebench.files.text import decode
from gavebench.files.workbook import read_workbook

_BINARY_FORMATS: dict[bytes, Callable[[IO[bytes], Request], Any]] = {
    rb"MATLAB 7\.3 MAT|\x89HDF": read_hdf5,
    rb"MATLAB 5\.0 MAT|.{124}(\0\x01IM|\x01\0MI)": read_mat,
    rb"\x93NUMPY": read_npy,
}
_TEXT_FORMATS: dict[Callable[[str], bool], Callable[[str, Request], Any]] = {
    is_octave: read_octave,
    is_harwell_boeing: read_harwell_boeing,
    is_pasted: read_pasted,
}
_REFUSED = {
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded; save it with numpy.save or scipy.sparse.save_npz",
    rb"Octave-1-[LB]": "Octave's binary format, which is not read; in Octave, load it and save it with -v7 or -text",
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx or CSV",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file; save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|\x1f\x9d": "packed by zstd, 7-Zip, RAR or compress; unpack it first",
    rb"RD[XA][23]\n|X\n\0\0\0": "R's own format; save it with write.csv or Matrix::writeMM",
    rb"(\0{4})?\0\x12\x7b[\x50\x4e]": "PETSc's binary format, which is not read; load it with petsc4py or "
    "PetscBinaryIO.py and save it with scipy.io.mmwrite",
}
_DEEPEST_PACKING = 5
_START_BYTES = 40_000  # more than any format needs to show itself


def parse(stream: IO[bytes], request: Request, depth: int = 0) -> Any:
    """The array that `request` asks for. `stream` must be able to seek."""
    start = stream.read(512)
    stream.seek(0)
    for mark, cause in _REFUSED.items():
        if re.match(mark, start, re.DOTALL):
            raise InputError(f"this is {cause}")
    if depth > _DEEPEST_PACKING:
        raise InputError(f"it is packed more than {_DEEPEST_PACKING} times over")
    if content := decompressed(stream):
        return parse(content, request, depth + 1)
    if (reader := _binary_reader(start, depth)) is None:
        text = decode(read_all(stream))
        text = spell_infinities(text) if request.infinite else text
        for fits, read in _TEXT_FORMATS.items():
            if fits(text):
                return read(text, request)
        return read_numbers(text, request)
    try:
        with warnings.catch_warnings(action="ignore"):
            array = reader(stream, request)
        if sp.issparse(array) and hasattr(array, "check_format"):
            array.check_format(full_check=True)  # SciPy's compiled code trusts the indices
        return array
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # the binary parsers signal damage by many kinds of exception
        raise InputError(f"the file is damaged or cut short ({type(error).__name__}: {error})") from None


def is_one_plain_array(path: Path) -> bool:
    """Whether a file that we can read is a text with room for one matrix or vector alone. It may be compressed."""
    with path.open("rb") as file:
        stream: IO[bytes] = file
        while content := decompressed(stream):
            stream = content
        start = stream.read(_START_BYTES)
    if _binary_reader(start[:512], depth=0) is not None:
        return False
    text = decode(start)
    return not is_octave(text) and not is_pasted(text)


def _binary_reader(start: bytes, depth: int) -> Callable[[IO[bytes], Request], Any] | None:
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return partial(_read_zip, depth)
    if re.match(rb".{257}ustar(\0|  \0)", start, re.DOTALL):
        return lambda stream, request: _read_member(tar_members(stream), request, depth)
    if is_version_4(start):
        return read_mat
    return next((read for mark, read in _BINARY_FORMATS.items() if re.match(mark, start, re.DOTALL)), None)


def _read_zip(depth: int, stream: IO[bytes], request: Request) -> Any:
    archive = zipfile.ZipFile(stream)
    names = archive.namelist()
    if "xl/workbook.bin" in names:
        raise InputError("this is a binary .xlsb workbook; save it as .xlsx or CSV")
    if "xl/workbook.xml" in names:
        return read_workbook(stream, request)
    if names and all(name.endswith(".npy") for name in names):
        return read_npz(stream, request)
    return _read_member(zip_members(archive), request, depth)


def _read_member(members: Members, request: Request, depth: int) -> Any:
    def read(name: str, request: Request) -> Any:
        return parse(members[name](), request, depth + 1)

    return pick_part({name: partial(read, name) for name in members}, "member", request)
