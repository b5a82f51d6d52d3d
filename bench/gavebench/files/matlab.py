"""MATLAB files up to v7, through SciPy. A struct's field is named `struct.field`."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import scipy.io
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.files.request import Request
from gavebench.files.variables import Variable, pick

_NUMERIC = ("double", "single", "logical", "sparse", "int", "uint")
_HEADER_BYTES = 128


def read_mat(stream: IO[bytes], request: Request) -> Any:
    return pick((found for part in _single_variables(stream) for found in _variables(part)), request)


def is_version_4(start: bytes) -> bool:
    """Version 4 has no mark, but starts with a type code, two sizes, a flag and a name."""
    if len(start) <= 21:
        return False
    for order in "<>":
        code, rows, columns, imaginary, length = struct.unpack(f"{order}5i", start[:20])
        if 0 <= code < 1100 and min(rows, columns) >= 0 and imaginary in (0, 1) and 1 < length < 100:
            return start[20:21].isalpha()
    return False


def _single_variables(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Each variable as a file of its own: SciPy cannot list a file that holds an object, such as a string."""
    header = stream.read(_HEADER_BYTES)
    end = stream.seek(0, io.SEEK_END)
    if is_version_4(header):
        yield stream
        return
    if header[126:] not in (b"IM", b"MI"):
        raise InputError("the file is damaged or cut short, within its header")
    stream.seek(_HEADER_BYTES)
    while tag := stream.read(8):
        size = struct.unpack("<2I" if header[126:] == b"IM" else ">2I", tag)[1]
        if stream.tell() + size > end:
            raise InputError("the file is damaged or cut short, within a variable")
        yield io.BytesIO(header + tag + stream.read(size))


def _variables(part: IO[bytes]) -> Iterator[tuple[str, Variable]]:
    def load(name: str, kind: str) -> Any:
        try:
            return scipy.io.loadmat(part, variable_names=[name])[name]
        except ValueError:
            if kind != "logical":
                raise
            raise InputError(f"SciPy cannot read a sparse logical matrix of Octave's; save double({name})") from None

    try:
        listed = scipy.io.whosmat(part)
    except TypeError:  # an object has no shape
        return
    for name, shape, kind in listed:
        if kind == "struct" and shape == (1, 1):
            yield from _fields(name, load(name, kind))
        elif kind.startswith(_NUMERIC) and name != "__function_workspace__":
            yield name, Variable(shape, partial(load, name, kind), 0 if kind in ("sparse", "logical") else None)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    if value is None or isinstance(value, scipy.io.matlab.MatlabOpaque | scipy.io.matlab.MatlabFunction):
        return
    if sp.issparse(value) or value.dtype.kind in "biufc":
        yield name, Variable.of(value)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value.flat[0][field])
