"""Grids, formulas and tolerances: what both the solvers and the configs take as parameters."""
