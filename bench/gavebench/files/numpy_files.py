"""NumPy's .npy and .npz, and SciPy's sparse .npz. Pickles are never loaded."""

import zipfile
from functools import partial
from typing import IO, Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.files.numbers import require_room
from gavebench.files.request import Request
from gavebench.files.variables import Variable, pick

_NO_PICKLES = "holds pickled Python objects, which are never loaded; save a sparse matrix with scipy.sparse.save_npz"


def read_npy(stream: IO[bytes], request: Request) -> Any:
    shape, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(f"it {_NO_PICKLES}")
    require_room(shape)
    stream.seek(0)
    return np.load(stream, allow_pickle=False)


def read_npz(stream: IO[bytes], request: Request) -> Any:
    archive = zipfile.ZipFile(stream)
    headers = {member.removesuffix(".npy"): _header(archive.open(member)) for member in archive.namelist()}

    def load(key: str) -> Any:
        if headers[key][1].hasobject:
            raise InputError(f"{key!r} {_NO_PICKLES}")
        return np.lib.format.read_array(archive.open(f"{key}.npy"), allow_pickle=False)

    if {"format", "shape", "data"} <= headers.keys():
        for shape, _ in headers.values():
            require_room(shape)
        require_room(tuple(map(int, load("shape"))), 0)
        stream.seek(0)
        return sp.load_npz(stream)
    pickled = [key for key, (_, dtype) in headers.items() if dtype.hasobject]
    if pickled and not request.choices:
        raise InputError(f"{pickled[0]!r} {_NO_PICKLES}, or pick another array with FILE:NAME")
    return pick(((key, Variable(shape, partial(load, key))) for key, (shape, _) in headers.items()), request)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    first_version = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype
