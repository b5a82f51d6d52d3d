"""Read any table of results by its headings. Nothing here knows a layout of ours, or a run.

A file becomes grids (`reading.py`), a grid becomes entries (`entries.py`), and the entries that are about one result
become a record (`records.py`).
"""
