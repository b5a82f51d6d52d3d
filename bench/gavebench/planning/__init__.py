"""The way from a config to the cells to run, and from a cell to its problem. Start at `plan.py`."""
