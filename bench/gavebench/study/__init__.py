"""The runner and its stages: check stored work, sweep, measure, time."""
