"""One iteration loop, and a small step rule for each method."""

# Importing a module registers its methods.
from gavebench.methods import (
    hss,
    jacobi,
    mn_and_ssmn,
    modulus,
    newton,
    newton_splittings,
    picard,
    projected,
    row_by_row,
    sign_accord,
    successive_lp,
)
from gavebench.methods.anderson import Anderson
from gavebench.methods.base import Method
from gavebench.methods.limits import Limits
from gavebench.methods.loop import Loop
from gavebench.methods.measures import register_measure
from gavebench.methods.octave import register_octave
from gavebench.methods.registry import find_method, register_method
from gavebench.methods.result import LcpResult, Result
from gavebench.methods.statuses import Status
from gavebench.methods.steps import StalledError, Step
from gavebench.methods.stopping import register_test
from gavebench.methods.whole import register_solver
