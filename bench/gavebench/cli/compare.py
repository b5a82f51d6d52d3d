"""`gavebench compare`."""

from argparse import Namespace

from gavebench.api.comparing import compare_runs
from gavebench.report.comparison.details import details
from gavebench.report.document import unfolded
from gavebench.report.formats.terminal import show
from gavebench.report.summary import status_line


def compare(arguments: Namespace) -> bool:
    comparison = compare_runs(arguments.first, *arguments.others, out=arguments.out)
    show(unfolded([*comparison._blocks, *(details(comparison._pairings) if arguments.cells else [])]))
    if arguments.out:
        print(f"The details are in {arguments.out / 'comparison.html'}.")
    elif not arguments.cells:
        print("--cells shows every cell and what differs, and --out DIR writes a page.")
    setbacks = comparison.setbacks if arguments.fail_if_slower else []
    show(status_line(setbacks))
    return not setbacks
