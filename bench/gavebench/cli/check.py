"""`gavebench check`."""

from argparse import Namespace

from gavebench.cli.problem import read_given
from gavebench.report.conditions import CONDITION_HEADER, condition_line
from gavebench.report.document import Paragraph, Sheet
from gavebench.report.formats.terminal import show
from gavebench.results.conditions import holding
from gavebench.solver import solve_gave
from gavebench.study.conditions import conditions_at
from gavebench.theory import Checker


def check(arguments: Namespace) -> bool:
    problem, omega = read_given(arguments), arguments.omega
    if omega is None:
        omega = solve_gave(problem.A, problem.B, problem.b, method="ssmn", max_iter=50).omega
        print(f"No --omega was given. SSMN would choose ω = {omega:.6g}.")
    results = list(conditions_at(Checker(problem), omega))
    held = holding(results)
    conclusion = (
        f"SSMN converges from any start, by condition {', '.join(held)}."
        if held
        else "No condition is found to hold. They are sufficient, not necessary: SSMN may still converge."
    )
    lines = [list(map(condition_line, results))]
    caption = f"Sufficient conditions for SSMN at ω = {omega:.6g}"
    show([Sheet(caption, CONDITION_HEADER, lines, prose=True), Paragraph(conclusion)])
    return True
