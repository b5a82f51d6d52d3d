"""`gavebench clean`."""

from argparse import Namespace

from gavebench.store.folder import INFO, remove_run


def clean(arguments: Namespace) -> bool:
    for folder in arguments.folders:
        if (folder / INFO).exists():
            remove_run(folder)
            print(f"Removed the run in {folder}")
        else:
            print(f"No run in {folder}")
    return True
