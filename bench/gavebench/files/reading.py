"""Read a matrix, a vector or a whole problem."""

import logging
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from gavebench.errors import InputError, blaming
from gavebench.files.extracts import variable_name
from gavebench.files.formats import parse
from gavebench.files.request import Request
from gavebench.files.sources import Sources, split_source
from gavebench.problems import Gave, Lcp
from gavebench.problems.arrays import Matrix, Vector, as_matrix, as_vector

_LOG = logging.getLogger(__name__)


def read_matrix(source: str | os.PathLike[str], n: int | None = None) -> Matrix:
    """A square sparse matrix from a file, whose content decides its format.

    Parameters
    ----------
    source : str or path
        ``FILE``, or ``FILE:NAME`` to pick a variable, a sheet or a member of an archive.
    n : int, optional
        The size that it must have.

    Returns
    -------
    scipy.sparse.csr_array

    Raises
    ------
    InputError
        If the file is damaged or ambiguous. The message names the line, or the choice to make.

    Examples
    --------
    >>> np.savetxt("M.txt", [[2, 0.5], [0.5, 2]])
    >>> gavebench.read_matrix("M.txt").toarray()
    array([[2. , 0.5],
           [0.5, 2. ]])
    """
    return read_array(os.fspath(source), Request(vector=False, n=n), Sources())


def read_vector(source: str | os.PathLike[str], n: int | None = None) -> Vector:
    """A vector from a file, whose content decides its format.

    Parameters
    ----------
    source : str or path
        ``FILE``, or ``FILE:NAME`` to pick a variable, a sheet or a member of an archive.
    n : int, optional
        The length that it must have.

    Returns
    -------
    ndarray

    Raises
    ------
    InputError
        If the file is damaged or ambiguous. The message names the line, or the choice to make.

    Examples
    --------
    >>> np.savez("data.npz", q=[1, -2], z0=[0, 0])
    >>> gavebench.read_vector("data.npz:q")
    array([ 1., -2.])
    """
    return read_array(os.fspath(source), Request(vector=True, n=n), Sources())


def read_problem(files: Mapping[str, str], sources: Sources | None = None, *, needs_vector: bool = True) -> Gave:
    """The problem whose parts are named by the keys M and q, or A, b and perhaps B. A vector left out is zero."""
    vector_role = "q" if "M" in files else "b"
    roles = set(files) if needs_vector else {*files, vector_role}
    if roles not in ({"M", "q"}, {"A", "b"}, {"A", "B", "b"}):
        given = ", ".join(files) or "none"
        raise InputError(f"a problem needs the files M and q, or A and b and perhaps B; given: {given}")
    parts = read_parts(files, sources)
    n = parts["M" if "M" in files else "A"].shape[0]
    vector = parts.get(vector_role, np.zeros(n))
    return Lcp(parts["M"], vector) if "M" in files else Gave(parts["A"], parts.get("B"), vector)


def read_parts(files: Mapping[str, str], sources: Sources | None = None) -> dict[str, Any]:
    """The arrays of one problem, by their keys. The first matrix tells the size of the others."""
    parts: dict[str, Any] = {}
    sources = sources or Sources()
    n = None
    for role in sorted(files, key="MABqb".find):
        with blaming(role):
            parts[role] = read_array(files[role], Request(vector=role.islower(), n=n), sources)
        n = parts[role].shape[0]
    return parts


def read_array(source: str, request: Request, sources: Sources) -> Any:
    name, request.choices[:] = split_source(source)
    if not source.startswith(name):  # the file's extract stands in for it
        request.choices[:] = [variable_name(request.choices, request.vector)]
    try:
        with sources.open(name) as stream:
            array = parse(stream, request)
        if request.choices:
            raise InputError(f"there is no {request.choices[0]!r} to pick in it")
        checked = (
            as_vector(array, "the vector", request.n, finite=not request.infinite)
            if request.vector
            else as_matrix(array, "the matrix", request.n)
        )
    except InputError as error:
        notes = f" ({'; '.join(request.notes)})" if request.notes else ""
        raise InputError(f"{source}: {error}{notes}") from None
    if request.notes:
        _LOG.info("%s: %s.", source, "; ".join(request.notes))
    return checked
