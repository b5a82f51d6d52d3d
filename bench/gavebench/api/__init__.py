"""Studies from Python. The command line calls these same functions."""
