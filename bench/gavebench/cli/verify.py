"""`gavebench verify`."""

from argparse import Namespace

from gavebench.api.verifying import verify_run
from gavebench.report.formats.terminal import show


def verify(arguments: Namespace) -> bool:
    verification = verify_run(**{name: value for name, value in vars(arguments).items() if name != "command"})
    show(verification._blocks)
    return verification.succeeded
