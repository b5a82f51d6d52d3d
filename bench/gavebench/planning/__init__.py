"""From a config to the cells to run, and from a cell to its problem."""
