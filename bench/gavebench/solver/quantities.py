"""The norms and eigenvalues that a formula may name."""

from gavebench.linalg import spectra
from gavebench.methods import Method
from gavebench.parameters.formulas import NoValueError
from gavebench.problems import Gave


class Quantities:
    """Of one problem. Each is computed once, however many methods ask for it."""

    def __init__(self, problem: Gave) -> None:
        self._problem = problem
        self._found: dict[tuple[str, int], tuple[float, object]] = {}

    def value(self, name: str, kind: type[Method]) -> float:
        """Raises `NoValueError` unless it can be had to eight digits."""
        problem = self._problem
        if name.startswith("lambda"):
            matrix = kind.split_matrix(problem)
        else:
            matrix = problem.B_operator if name == "norm_B" else problem.A_operator
        if (key := (name, id(matrix))) not in self._found:
            try:
                match name:
                    case "lambda_min":
                        value = spectra.least_eigenvalue(matrix / 2 + matrix.T / 2)
                    case "lambda_max":
                        value = -spectra.least_eigenvalue(-matrix / 2 - matrix.T / 2)
                    case "nu":
                        value = spectra.inverse_norm(matrix)
                    case _:
                        value = spectra.two_norm(matrix)
            except NoValueError as error:
                raise NoValueError(f"{name} has no value: {error}") from None
            self._found[key] = value, matrix  # while the matrix lives, no other can have its id
        return self._found[key][0]
