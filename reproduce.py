"""Regenerate the paper's Tables 1-6. Takes the options of `gavebench run`."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036  (this is the message for older Pythons)
        sys.exit("gavebench needs Python 3.11 or later.")
    sys.path.insert(0, str(ROOT / "bench"))
    from gavebench.cli import main

    sys.exit(main(["run", *sys.argv[1:]]))
