"""A figure is first a `Chart`, which is plain data. Only `drawing.py` knows matplotlib."""
