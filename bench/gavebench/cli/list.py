"""`gavebench list`."""

import inspect
from argparse import Namespace
from collections.abc import Iterable

from gavebench.methods.measures import MEASURES
from gavebench.methods.registry import METHODS
from gavebench.methods.stopping import TESTS
from gavebench.parameters.formulas import GRAMMAR, QUANTITIES
from gavebench.problems.families import FAMILIES
from gavebench.report.document import Heading, Paragraph, Sheet
from gavebench.report.formats.terminal import show
from gavebench.usercode.plugins import Plugin, load_plugins

_NOTATION = (
    "Ω is ωI, or ωD with shift=diagonal, ωM̂ with shift=mhat and ωP with shift={file: P.mtx}. The matrix that is split "
    "is D − L − U. NAME+anderson accelerates a fixed-point method. v is z for an LCP, and x otherwise."
)
_FORMS = {
    "start": "A number, a pattern such as [1, 0], {random: [low, high], seed: 0}, "
    "{normal: [mean, deviation], seed: 0}, inverse for A⁻¹b, or {z: …} for an LCP's z⁰",
    "solution, rhs": "A number, a pattern, {random: …} or {normal: …}",
    "A parameter": "A value, a list, {start, stop, step}, start:step:stop, or {formula: …}",
    "formula": f"It may have {GRAMMAR}. The names are the method's and the problem's parameters, n, m, "
    f"{', '.join(QUANTITIES)}",
    "columns": "it, cpu, res, solved, error, cpu_factorization, cpu_iteration, speedup, rate, it(inner), "
    f"factorizations, solves, {', '.join(QUANTITIES)}, a measure, and any count of a method, such as inner",
    "may_fail, it_offset": "A method's failures are results; a number that is added to our IT to meet a printed one",
}


def list(arguments: Namespace) -> bool:
    load_plugins(map(Plugin.read, arguments.plugin))
    methods = [[name, _parameters(entry.defaults.items()), entry.summary] for name, entry in METHODS.items()]
    checks = [[name, entry.summary] for name, entry in (*TESTS.items(), *MEASURES.items())]
    problems = []
    for name, family in FAMILIES.items():
        size, *others = family.signature.parameters.values()
        problems.append([name, size.name, _parameters((p.name, p.default) for p in others), family.summary])
    show(
        [
            Heading("Methods"),
            Sheet("", ["Name", "Parameters", "Step"], [methods], prose=True),
            Heading("Problems"),
            Sheet("", ["Name", "Size", "Parameters", "Problem"], [problems], prose=True),
            Heading("Stopping tests and measures" if MEASURES else "Stopping tests"),
            Sheet("", ["Name", "Value"], [checks], prose=True),
            Heading("Forms in a config"),
            Sheet("", ["Key", "Forms"], [[[key, forms] for key, forms in _FORMS.items()]], prose=True),
            Paragraph(_NOTATION),
        ]
    )
    return True


def _parameters(defaults: Iterable[tuple[str, object]]) -> str:
    return ", ".join(name if value is inspect.Parameter.empty else f"{name}={value}" for name, value in defaults)
