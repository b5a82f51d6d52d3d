"""The limits that `auto`'s methods share with their compiled forms."""

# A row that misses by more than this share of its own qᵢ is met only thanks to its other terms.
UNMET_DATA = 0.01

# Block pivoting exchanges whole blocks so often without fewer wrong guesses, and then so many single variables.
BLOCK_EXCHANGES, SINGLE_EXCHANGES = 3, 30

# Jacobi's method is tried where it should gain this factor a step: eight digits in the steps that it is allowed.
JACOBI_RATE, JACOBI_STEPS = 0.93, 250
