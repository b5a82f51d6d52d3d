"""`gavebench list`."""

import inspect
from argparse import Namespace
from collections.abc import Callable, Iterable

from gavebench.cli.terminal import show
from gavebench.config.plugins import Plugin, load_plugins
from gavebench.methods.registry import METHODS
from gavebench.methods.stopping import TESTS
from gavebench.problems.families import FAMILIES
from gavebench.report.document import Heading, Paragraph, Sheet

_NOTATION = (
    "Ω is ωI, or ωD with shift=diagonal, and the matrix that is split is D − L − U. NAME+anderson accelerates a "
    "fixed-point method, and auto picks among the robust ones. v is z for an LCP, and x otherwise."
)


def list(arguments: Namespace) -> bool:
    load_plugins(map(Plugin.read, arguments.plugin))
    methods = [[name, _parameters(entry.defaults.items()), _summary(entry.make)] for name, entry in METHODS.items()]
    problems = []
    for name, family in FAMILIES.items():
        size, *others = inspect.signature(family.build).parameters.values()
        problems.append([name, size.name, _parameters((p.name, p.default) for p in others), _summary(family.build)])
    show(
        [
            Heading("Methods"),
            Sheet("", ["Name", "Parameters", "Step"], [methods], prose=True),
            Heading("Problems"),
            Sheet("", ["Name", "Size", "Parameters", "Problem"], [problems], prose=True),
            Heading("Stopping tests"),
            Sheet("", ["Name", "RES"], [[[name, test.formula] for name, test in TESTS.items()]], prose=True),
            Paragraph(_NOTATION),
        ]
    )
    return True


def _parameters(defaults: Iterable[tuple[str, object]]) -> str:
    return ", ".join(name if value is inspect.Parameter.empty else f"{name}={value}" for name, value in defaults)


def _summary(definition: Callable[..., object]) -> str:
    return " ".join((definition.__doc__ or "").strip().split("\n\n")[0].split())
