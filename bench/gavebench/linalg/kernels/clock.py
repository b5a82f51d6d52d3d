"""Python's `perf_counter` for kernels, so that they can keep to a time limit."""

import ctypes
from time import perf_counter
from typing import Any

import llvmlite.binding
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gavebench.linalg.kernels import bare_kernel

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double)(perf_counter)
# Bound by name and not by address, so that the compiled code can be cached on disk.
llvmlite.binding.add_symbol("gavebench_clock", ctypes.cast(_CALLBACK, ctypes.c_void_p).value)


@intrinsic
def _clock(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        declared = ir.FunctionType(ir.DoubleType(), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, declared, "gavebench_clock"), [])

    return types.float64(), generate


@bare_kernel
def has_passed(deadline: float) -> bool:
    return deadline < np.inf and _clock() >= deadline
