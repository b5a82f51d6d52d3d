"""Test problems, a file for a family. Importing one registers it."""

from gavebench.problems.gallery.equations import example1_ave, example2_ave, tridiagonal_ave
from gavebench.problems.gallery.membrane import obstacle, obstacle_height
from gavebench.problems.gallery.paper_examples import example1, example2
from gavebench.problems.gallery.put import AmericanPut, american_put
from gavebench.problems.gallery.random_problems import random_ave, random_gave, random_lcp

__all__ = [
    "AmericanPut",
    "american_put",
    "example1",
    "example1_ave",
    "example2",
    "example2_ave",
    "obstacle",
    "obstacle_height",
    "random_ave",
    "random_gave",
    "random_lcp",
    "tridiagonal_ave",
]
