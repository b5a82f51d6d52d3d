from pathlib import Path

import gavebench


@gavebench.register_method("damped", label="Damped")
class Damped:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        weight = float(Path(__file__).with_name("weight.txt").read_text())
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - weight * solve(residual)
