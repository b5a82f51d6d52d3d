"""Timings of several runs, or of a run and the paper, side by side."""
