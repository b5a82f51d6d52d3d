"""`gavebench clean`."""

from argparse import Namespace

from gavebench.report.writing import recognize_outputs
from gavebench.store.folder import INFO, held
from gavebench.store.locking import remove_lock
from gavebench.store.removing import remove_run


def clean(arguments: Namespace) -> bool:
    for folder in arguments.folders:
        if (folder / INFO).exists():
            with held(folder):
                recognize_outputs(folder)
                remove_run(folder)
            remove_lock(folder)
            print(f"Removed the run in {folder}")
        else:
            print(f"No run in {folder}")
    return True
