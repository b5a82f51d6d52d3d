"""The second step of a plan, which looks up every name and reads every file. Start at `study.py`."""
