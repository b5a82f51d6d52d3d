"""Factor this matrix, then solve with it. One module a back end."""

from gavebench.linalg.base import KERNEL_SIZE, SMALL_SIZE, Factorize, SingularError, Solve
from gavebench.linalg.compiling import warm_up
from gavebench.linalg.factorizer import BACKENDS, Factorizer, is_positive_definite
