"""Run a task: here, in a local process, or on Dask."""
