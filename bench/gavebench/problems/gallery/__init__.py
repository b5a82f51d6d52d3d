"""Test problems, a file for a family. Importing one registers it."""

from gavebench.problems.gallery.grids import example1, example2
from gavebench.problems.gallery.membrane import obstacle, obstacle_height
from gavebench.problems.gallery.put import AmericanPut, american_put

__all__ = ["AmericanPut", "american_put", "example1", "example2", "obstacle", "obstacle_height"]
