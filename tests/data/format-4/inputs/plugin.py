from pathlib import Path

import numpy as np

import gavebench


@gavebench.register_method("inexact", label="Inexact")
class Inexact:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        K = problem.shifted(self.omega)
        sweeps = int(Path(__file__).with_name("sweeps.txt").read_text())

        def step(x, residual):
            y = np.zeros_like(x)
            for _ in range(sweeps):
                y += (residual - K @ y) / K.diagonal()
            return x - y, {"inner": sweeps}

        return step


@gavebench.register_problem("chain", label="a chain")
def chain(size):
    return gavebench.gallery.tridiagonal_ave(size, diagonal=5)


@gavebench.register_measure("largest", label="max z")
def largest(problem, result):
    return float(result.z.max())


@gavebench.register_test("sum")
def total(problem, x):
    return np.abs(problem.residual(x)).sum()
