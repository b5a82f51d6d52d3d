"""Whole solvers in MATLAB's language, which GNU Octave runs."""

from gavebench.methods.octave.function import register_octave
from gavebench.methods.octave.session import end_sessions
