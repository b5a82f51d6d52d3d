"""The runner and its stages: sweep, check, time. Each stage has its own task."""
