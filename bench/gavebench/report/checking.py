"""Moved to `rereading.py`."""

from gavebench.report.rereading import check_outputs

__all__ = ["check_outputs"]
