"""A `.m` function as a method."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gavebench.errors import InputError, blaming
from gavebench.methods.base import Method
from gavebench.methods.loop import Loop
from gavebench.methods.octave.calls import Names, names_of
from gavebench.methods.octave.process import find_octave
from gavebench.methods.octave.scripts import with_scripts
from gavebench.methods.octave.session import session_of
from gavebench.methods.registry import METHODS, RegisteredMethod
from gavebench.methods.statuses import Status
from gavebench.methods.steps import Coordinates
from gavebench.methods.whole import Answer, WholeSolver, column, start_of
from gavebench.problems import Gave, Lcp, Vector
from gavebench.registry import REQUIRED

_OF_AN_LCP = {"M", "q", "z0"}
_RESERVED = {"A", "B", "b", "n", "x0", "tol", "max_iter", "it", "x", "z", *_OF_AN_LCP}


@dataclass(frozen=True)
class OctaveFunction:
    """What `register_octave` was given. Calling it with the parameters makes the method."""

    name: str
    file: Path
    call: str
    defaults: dict[str, Any]

    @property
    def names(self) -> Names:
        return names_of(with_scripts(self.call, [self.file.parent]))

    def __call__(self, /, **parameters: Any) -> "OctaveSolver":
        return OctaveSolver(self, self.defaults | parameters)


class _FromZ(Coordinates):
    def state_at(self, z: Vector, w: Vector) -> Vector:
        """The x whose z is exactly the start that was given."""
        return -z / 2


@dataclass(frozen=True)
class OctaveSolver(WholeSolver):
    function: OctaveFunction
    parameters: Mapping[str, Any]

    def check(self, problem: Gave) -> None:
        find_octave()
        if not self.function.file.is_file():
            raise InputError(f"there is no file {self.function.file.name} in {self.function.file.parent}")
        inputs = self.function.names.inputs
        unread = sorted(self.function.defaults.keys() - inputs)
        if unread:
            raise InputError(
                f"its call never reads {', '.join(unread)}, so a value would have no effect. "
                "Pass it to the function in `call`, or take it out of `parameters`"
            )
        lacking = sorted(inputs & _OF_AN_LCP)
        if lacking and not isinstance(problem, Lcp):
            raise InputError(f"its call names {', '.join(lacking)}, and this problem is not an LCP")

    def coordinates(self, problem: Gave) -> Coordinates | None:
        inputs = self.function.names.inputs
        return _FromZ(problem) if "z0" in inputs and "x0" not in inputs else None

    def answer(self, loop: Loop) -> Answer:
        problem = loop.problem
        x0 = start_of(loop)
        values = {"n": problem.n, "x0": x0, "tol": loop.limits.tol, "max_iter": loop.limits.max_iter, **self.parameters}
        if isinstance(problem, Lcp):
            values["z0"] = problem.z(x0)
        session = session_of(self.function.name, self.function.file, self.function.call)
        reply = session.solve(problem, values, loop.limits.time_limit)
        if reply is None:
            seconds = loop.limits.time_limit or 0.0
            return Answer(None, 0, seconds, seconds, failure=Status.TIME_LIMIT)
        if "it" not in reply:
            raise InputError("the call must set `it`, the number of steps")
        return Answer(_x_of(reply, problem), reply["it"], reply["seconds"].item(), reply["process_seconds"].item())


def _x_of(reply: Mapping[str, Any], problem: Gave) -> Any:
    """Where an LCP's call sets both, z is its answer, and x may be any other variable."""
    if isinstance(problem, Lcp) and "z" in reply:
        if reply["z"].size == 0:
            return None
        z = column(reply["z"], "z", problem.n)
        if not np.isfinite(z).all():
            return z
        return problem.x_at(np.maximum(z, 0))
    if "x" not in reply:
        raise InputError("the call must set `x`, or for an LCP `z`")
    return reply["x"]


@dataclass(frozen=True)
class RegisteredOctave(RegisteredMethod):
    definition: OctaveFunction

    is_whole = True
    language = "octave"

    @property
    def has_own_start(self) -> bool:
        return not self.definition.names.inputs & {"x0", "z0"}

    @property
    def has_own_tol(self) -> bool:
        return "tol" not in self.definition.names.inputs

    @property
    def takes_max_iter(self) -> bool:
        return "max_iter" in self.definition.names.inputs

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """There is no Python signature, since an Octave name such as `lambda` cannot be in one."""
        omega = {"omega": REQUIRED} if "omega" in self.definition.names.inputs else {}
        return omega | self.definition.defaults

    @property
    def summary(self) -> str:
        return f"In Octave: {self.definition.call}"

    def private_copy(self, problem: Gave) -> None:
        """Octave has its own copy."""


def register_octave(
    name: str,
    file: str | os.PathLike[str],
    *,
    call: str,
    label: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> None:
    """Register a function in MATLAB's language, which GNU Octave runs as it is.

    RES is computed from the returned x, the time is taken round `call`, and IT is the function's own count.

    Parameters
    ----------
    name : str
        For configs and solvers, in any letter case.
    file : str or path
        The ``.m`` file, from the folder of the Python file that registers it. Octave works in the folder of `file`.
    call : str
        Octave statements that set ``it``, and ``x`` or for an LCP ``z``. They may use ``A``, ``B``, ``b``, ``n``,
        ``x0``, ``tol``, ``max_iter`` and the parameters, and for an LCP ``M``, ``q`` and ``z0``. If they name
        ``omega``, the method has an ω.
    label : str, optional
        For tables and figures. The default is the name.
    parameters : dict, optional
        The default of each parameter. `call` must read each of them.

    Examples
    --------
    >>> call = "[it, x] = nsna(A, B, b, omega, alpha, x0, tol, max_iter)"
    >>> gavebench.register_octave("nsna", "codes/nsna.m", call=call, label="NSNA", parameters={"alpha": 1.0})
    """
    if not isinstance(name, str):
        raise InputError(f"register_octave needs a name, and then the .m file, not {name!r}")
    with blaming(f"register_octave({name!r})"):
        if not isinstance(file, str | os.PathLike) or Path(file).suffix != ".m":
            raise InputError(f"the file must be a .m file, not {file!r}")
        if not isinstance(call, str) or not call.strip():
            raise InputError('call must be Octave statements, such as "[x, it] = f(A, B, b, x0, tol, max_iter)"')
        defaults = _checked_defaults({} if parameters is None else parameters)
    # The file need not exist yet: a run's folder has only those that were used.
    caller = Path(sys._getframe(1).f_globals.get("__file__", "notebook"))
    path = Path(os.path.abspath(caller.parent / file))  # noqa: PTH100  (a link keeps its own name)
    METHODS.decorator(name, label, _entry)(OctaveFunction(name.lower(), path, call, defaults))


def _entry(name: str, label: str, definition: OctaveFunction, is_built_in: bool) -> RegisteredOctave:
    absent = ["has_coordinates", "has_correction", "has_shortcut", "has_theory_shift"]
    hooks: dict[str, Any] = dict.fromkeys(absent, False)
    return RegisteredOctave(name, label, definition, is_built_in, Method, has_check=True, **hooks)


def _checked_defaults(parameters: Any) -> dict[str, Any]:
    if not isinstance(parameters, Mapping):
        raise InputError(f"parameters must be a dictionary of defaults, not {parameters!r}")
    for name, default in parameters.items():
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", name):
            raise InputError(f"the parameter {name!r} does not have the name of an Octave variable")
        if name in _RESERVED:
            raise InputError(f"{name} cannot be a parameter, since that name has its own meaning in a call")
        if default is None or isinstance(default, Mapping):
            raise InputError(f"the default of {name} must be a number, a word or an array, not {default!r}")
    return dict(parameters)
