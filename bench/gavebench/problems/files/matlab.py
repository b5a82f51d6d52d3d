"""MATLAB files: v5 to v7 through SciPy, v7.3 through h5py. A struct's field is named `struct.field`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.files.variables import Variable, pick

_NUMERIC = ("double", "single", "logical", "sparse", "int", "uint")
_DEEPEST_STRUCT = 8


def read_mat(path: Path, name: str | None, *, vector: bool) -> Any:
    import h5py

    if not h5py.is_hdf5(path):
        return pick(dict(_v5_variables(path)), name, vector=vector)
    with h5py.File(path, "r") as file:
        return pick(dict(_v73_variables(file, "")), name, vector=vector)


def _v5_variables(path: Path) -> Iterator[tuple[str, Variable]]:
    def load(name: str) -> Any:
        return scipy.io.loadmat(path, variable_names=[name], appendmat=False)[name]

    for name, shape, kind in scipy.io.whosmat(path, appendmat=False):
        if kind == "struct" and shape == (1, 1):
            yield from _v5_fields(name, load(name))
        elif kind.startswith(_NUMERIC):
            yield name, Variable(shape, partial(load, name), 0 if kind in ("sparse", "logical") else None)


def _v5_fields(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    if sp.issparse(value) or value.dtype.kind in "biufc":
        yield name, Variable(value.shape, lambda: value, 0)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _v5_fields(f"{name}.{field}", value.flat[0][field])


def _v73_variables(group: Any, prefix: str) -> Iterator[tuple[str, Variable]]:
    for name in group:
        if name.startswith("#") or prefix.count(".") > _DEEPEST_STRUCT:
            continue
        node = _stored_here(group, name)
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), _stored_here(node, "jc").size - 1
            entries = max(_stored_here(node, part).size for part in node)
            yield prefix + name, Variable(shape, partial(_v73_sparse, node, shape), entries)
        elif hasattr(node, "keys"):
            yield from _v73_variables(node, f"{prefix}{name}.")
        elif kind.startswith(_NUMERIC) and "MATLAB_empty" not in node.attrs:
            # HDF5 lists the axes in the opposite order to MATLAB.
            yield prefix + name, Variable(node.shape[::-1], partial(_v73_dense, node))


def _stored_here(group: Any, name: str) -> Any:
    import h5py

    if isinstance(group.get(name, getlink=True), h5py.HardLink):
        node = group[name]
        if not (getattr(node, "external", None) or getattr(node, "is_virtual", False)):
            return node
    raise InputError(f"{name!r} links to data outside the file, which MATLAB never writes")


def _v73_dense(dataset: Any) -> Any:
    values = dataset[()]
    return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T


def _v73_sparse(group: Any, shape: tuple[int, int]) -> Any:
    if "data" not in group:
        return sp.csc_array(shape)
    rows, starts = (group[part][()].astype(np.int64) for part in ("ir", "jc"))
    return sp.csc_array((_v73_dense(group["data"]), rows, starts), shape=shape)
