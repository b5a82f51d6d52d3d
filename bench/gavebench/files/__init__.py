"""Reading users' files. What is ambiguous is refused, with the way to choose."""

from gavebench.files.reading import read_matrix, read_problem, read_vector
