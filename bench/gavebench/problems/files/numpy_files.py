"""NumPy's .npy and .npz, and SciPy's sparse .npz. Pickles are never loaded."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.files.numbers import require_room
from gavebench.problems.files.variables import Variable, pick

_NO_PICKLES = "holds pickled Python objects, which are never loaded; save a sparse matrix with scipy.sparse.save_npz"


def read_npy(path: Path, name: str | None, *, vector: bool) -> Any:
    if name is not None:
        raise InputError(f"a .npy file holds one array, so there is no {name!r} to pick")
    with path.open("rb") as stream:
        shape, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(f"it {_NO_PICKLES}")
    require_room(shape)
    return np.load(path, allow_pickle=False)


def read_npz(path: Path, name: str | None, *, vector: bool) -> Any:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        if not members:
            raise InputError("this is a zip archive without NumPy arrays; save a spreadsheet as CSV")
        headers = {member.removesuffix(".npy"): _header(archive.open(member)) for member in members}

    def load(key: str) -> Any:
        if headers[key][1].hasobject:
            raise InputError(f"{key!r} {_NO_PICKLES}")
        with np.load(path, allow_pickle=False) as arrays:
            return arrays[key]

    if {"format", "shape", "data"} <= headers.keys():
        for shape, _ in headers.values():
            require_room(shape)
        require_room(tuple(map(int, load("shape"))), 0)
        return sp.load_npz(path)
    pickled = [key for key, (_, dtype) in headers.items() if dtype.hasobject]
    if name is None and pickled:
        raise InputError(f"{pickled[0]!r} {_NO_PICKLES}, or pick another array with FILE:NAME")
    return pick({key: Variable(shape, partial(load, key)) for key, (shape, _) in headers.items()}, name, vector=vector)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    first_version = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype
