"""The HDF5 files of MATLAB (-v7.3) and Octave (-hdf5). Both list an array's axes in reverse."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import IO, Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.files.request import Request
from gavebench.files.variables import DEEPEST_STRUCT, Variable, pick

_MATLAB_NUMERIC = ("double", "single", "logical", "int", "uint")


def read_hdf5(stream: IO[bytes], request: Request) -> Any:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "this is an HDF5 file, which needs the package h5py. Install it with `pip install h5py`, "
            "or save the file with -v7"
        ) from None

    with h5py.File(stream, "r") as file:
        marks = {mark for name in file for mark in _stored_here(file, name).attrs}
        variables = dict((_octave_variables if "OCTAVE_NEW_FORMAT" in marks else _matlab_variables)(file, ""))
        if not variables and not marks & {"OCTAVE_NEW_FORMAT", "MATLAB_class"}:
            raise InputError(
                "this HDF5 file is neither MATLAB's nor Octave's, so its rows cannot be told from its columns; "
                "save the array as .npy or Matrix Market"
            )
        return pick(variables.items(), request)


def _matlab_variables(group: Any, prefix: str) -> Iterator[tuple[str, Variable]]:
    for name in group:
        if name.startswith("#") or prefix.count(".") > DEEPEST_STRUCT:
            continue
        node = _stored_here(group, name)
        kind = _text(node.attrs.get("MATLAB_class", b""))
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), _stored_here(node, "jc").size - 1
            yield prefix + name, _sparse(node, shape, "ir", "jc")
        elif isinstance(node, Mapping):
            if kind in ("", "struct"):
                yield from _matlab_variables(node, f"{prefix}{name}.")
        elif kind.startswith(_MATLAB_NUMERIC) and not {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs):
            yield prefix + name, Variable(node.shape[::-1], partial(_dense, node))


def _octave_variables(group: Any, prefix: str) -> Iterator[tuple[str, Variable]]:
    for name in group:
        node = _stored_here(group, name)
        is_variable = isinstance(node, Mapping) and {"type", "value"} <= set(node)
        if not is_variable or prefix.count(".") > DEEPEST_STRUCT:
            continue
        kind, value = _text(_stored_here(node, "type")[()]), _stored_here(node, "value")
        if "OCTAVE_EMPTY_MATRIX" in (*node.attrs, *value.attrs):
            continue
        if kind == "scalar struct":
            yield from _octave_variables(value, f"{prefix}{name}.")
        elif kind.startswith("sparse"):
            rows, columns = (int(_stored_here(value, part)[()]) for part in ("nr", "nc"))
            yield prefix + name, _sparse(value, (rows, columns), "ridx", "cidx")
        elif kind.endswith("range"):
            yield prefix + name, Variable.range(*(float(value[()][part]) for part in ("base", "limit", "increment")))
        elif kind.endswith(("matrix", "scalar", "bool")):
            yield prefix + name, Variable(value.shape[::-1] or (1, 1), partial(_dense, value))


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _stored_here(group: Any, name: str) -> Any:
    import h5py

    if isinstance(group.get(name, getlink=True), h5py.HardLink):
        node = group[name]
        if not (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)):
            return node
    raise InputError(f"{name!r} links to data outside the file, which MATLAB and Octave never write")


def _dense(dataset: Any) -> Any:
    values = np.atleast_2d(dataset[()])
    return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T


def _sparse(group: Any, shape: tuple[int, int], rows: str, starts: str) -> Variable:
    def load() -> Any:
        first = group[starts][()].ravel().astype(np.int64)
        if not (count := first[-1]):
            return sp.csc_array(shape)
        values, indices = _dense(group["data"]).ravel(), group[rows][()].ravel().astype(np.int64)
        return sp.csc_array((values[:count], indices[:count], first), shape=shape)

    return Variable(shape, load, max(_stored_here(group, part).size for part in group))
