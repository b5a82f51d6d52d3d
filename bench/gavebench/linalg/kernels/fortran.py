"""BLAS and LAPACK for kernels, with arrays as arguments and never addresses.

numba frees an array after the last use of its name, whoever still holds its address. Here the address is taken
inside the call, while the array is an argument and so alive.
"""

from typing import Any

import llvmlite.binding
import scipy
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

if scipy.__config__.CONFIG.get("Build Dependencies", {}).get("blas", {}).get("cython blas ilp64"):
    raise ImportError("this SciPy's LAPACK takes 64-bit integers, and the kernels pass 32-bit ones")

# Fortran's one-letter options.
LOWER, PLAIN, TRANSPOSED = b"LNT"


def routine(library: str, name: str, *, options: int) -> Any:
    """A function of one tuple: the routine's arguments, of which the first `options` are letters.

    Each other one is an integer, a float, an array, or (array, position) for a block that begins there.
    """
    # Bound by name and not by address, so that the compiled code can be cached on disk.
    symbol = f"gavebench_{name}"
    llvmlite.binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = zip(signature.args[0], cgutils.unpack_tuple(builder, values[0]), strict=True)
        pointers = [
            builder.bitcast(_pointer(context, builder, kind, value, position < options), cgutils.voidptr_t)
            for position, (kind, value) in enumerate(arguments)
        ]
        declared = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
        builder.call(cgutils.get_or_insert_function(builder.module, declared, symbol), pointers)
        return context.get_dummy_value()

    @intrinsic
    def call(_: Any, arguments: Any) -> Any:
        return types.void(arguments), generate

    return call


def _pointer(context: Any, builder: Any, kind: Any, value: Any, is_letter: bool) -> Any:
    if isinstance(kind, types.Array):
        if kind.layout != "C":
            raise TypeError("Fortran needs an array without gaps")
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.BaseTuple):
        array, position = cgutils.unpack_tuple(builder, value)
        return builder.gep(_pointer(context, builder, kind[0], array, False), [position])
    if isinstance(kind, types.Integer):
        value = context.cast(builder, value, kind, types.uint8 if is_letter else types.int32)
    return cgutils.alloca_once_value(builder, value)


dgemm = routine("blas", "dgemm", options=2)
dposv = routine("lapack", "dposv", options=1)
dgetrf = routine("lapack", "dgetrf", options=0)
dgetrs = routine("lapack", "dgetrs", options=1)
