"""Test problems, a file for a family. Importing one registers it."""

import sys

from gavebench.problems.gallery import paper_examples
from gavebench.problems.gallery.equations import example1_ave, example2_ave, tridiagonal_ave
from gavebench.problems.gallery.membrane import obstacle, obstacle_height
from gavebench.problems.gallery.paper_examples import example1, example2
from gavebench.problems.gallery.put import AmericanPut, american_put
from gavebench.problems.gallery.random_problems import random_ave, random_gave, random_lcp

sys.modules[f"{__name__}.grids"] = paper_examples  # its name up to version 1.3, which a stored script may import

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
