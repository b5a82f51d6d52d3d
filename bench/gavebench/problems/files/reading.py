"""Read a matrix, a vector or a whole problem. A file's first bytes say what it is."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.arrays import Matrix, Vector, as_matrix, as_vector
from gavebench.problems.files.layouts import read_numbers
from gavebench.problems.files.matlab import read_mat
from gavebench.problems.files.numpy_files import read_npy, read_npz
from gavebench.problems.files.text import read_text
from gavebench.problems.gave import Gave, Lcp

_BINARY_READERS = {b"MATLAB ": read_mat, b"\x89HDF": read_mat, b"\x93NUMPY": read_npy, b"PK\x03\x04": read_npz}
_PICKLES = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")


def read_matrix(source: str | os.PathLike[str], n: int | None = None) -> Matrix:
    """A square sparse matrix from FILE, or from FILE:NAME. Give `n` to have its size checked."""
    with _blaming(source):
        return as_matrix(_read(str(source), vector=False, n=n), "the matrix", n)


def read_vector(source: str | os.PathLike[str], n: int | None = None) -> Vector:
    """A vector from FILE, or from FILE:NAME. Give `n` to have its length checked."""
    with _blaming(source):
        return as_vector(_read(str(source), vector=True, n=n), "the vector", n)


def read_problem(files: Mapping[str, str]) -> Gave:
    """The problem whose parts are named by the keys M and q, or A, b and perhaps B."""
    if set(files) not in ({"M", "q"}, {"A", "b"}, {"A", "B", "b"}):
        given = ", ".join(files) or "none"
        raise InputError(f"a problem needs the files M and q, or A and b and perhaps B; given: {given}")
    parts: dict[str, Any] = {"B": None}
    n = None
    for role in sorted(files, key="MABqb".index):
        with _blaming(role):
            parts[role] = (read_matrix if role.isupper() else read_vector)(files[role], n)
        n = parts[role].shape[0]
    return Lcp(parts["M"], parts["q"]) if "M" in files else Gave(parts["A"], parts["B"], parts["b"])


@contextmanager
def _blaming(where: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _read(source: str, *, vector: bool, n: int | None) -> Any:
    path, name = Path(source), None
    try:
        file, _, choice = source.rpartition(":")
        if not path.exists() and len(file) > 1:  # longer than a Windows drive letter
            path, name = Path(file), choice or None
        with path.open("rb") as stream:
            start = stream.read(16)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if start.startswith(_PICKLES):
        raise InputError("this is a pickle, which is never loaded; save it with numpy.save or scipy.sparse.save_npz")
    reader = next((reader for mark, reader in _BINARY_READERS.items() if start.startswith(mark)), None)
    if reader is None and path.suffix.lower() == ".mat" and b"\0" in start:
        reader = read_mat  # version 4 has no mark
    if reader is None:
        return read_numbers(read_text(path), name, vector=vector, n=n)
    try:
        with warnings.catch_warnings(action="ignore"):
            array = reader(path, name, vector=vector)
        if sp.issparse(array) and hasattr(array, "check_format"):
            array.check_format(full_check=True)  # SciPy's compiled code trusts the indices
        return array
    except InputError:
        raise
    except Exception as error:  # the binary parsers signal damage by many kinds of exception
        raise InputError(f"the file is damaged or cut short ({type(error).__name__}: {error})") from None
