"""An extract stands in for a workspace, a workbook or an archive, and has only the arrays that a study read from it.

It is a MATLAB file beside the original's place, such as `ws.mat.extract.mat` for `ws.mat`. Where the original is
absent, a name such as `ws.mat:M` leads to it.
"""

import io
import re
import zlib
from collections.abc import Mapping
from typing import Any

import scipy.io

EXTRACT = ".extract.mat"
_DESCRIPTION_BYTES = 116  # at the start of a MATLAB file. SciPy writes the system and the date there
_DESCRIPTION = b"MATLAB 5.0 MAT-file, with the arrays that a gavebench study read from a larger file"


def variable_name(choices: list[str], is_vector: bool) -> str:
    """What an extract calls the array that these choices picked: `matrix_M` for the matrix `ws.mat:M`."""
    kind = "vector" if is_vector else "matrix"
    chosen = ":".join(choices)
    if not chosen:
        return kind
    plain = re.sub(r"[^A-Za-z0-9_]", "_", chosen)[:40]
    return f"{kind}_{plain}" if plain == chosen else f"{kind}_{plain}_{zlib.crc32(chosen.encode()):08x}"


def extract_of(variables: Mapping[str, Any]) -> bytes:
    """The same arrays always give the same bytes."""
    stream = io.BytesIO()
    scipy.io.savemat(stream, dict(sorted(variables.items())), do_compression=True, oned_as="column")
    return _DESCRIPTION.ljust(_DESCRIPTION_BYTES) + stream.getvalue()[_DESCRIPTION_BYTES:]
