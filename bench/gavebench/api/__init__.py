"""The front door to studies: what Python calls, and what the command line is a thin layer over."""
