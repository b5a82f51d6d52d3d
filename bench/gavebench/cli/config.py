"""`gavebench config`."""

from argparse import Namespace

from gavebench.config.loading import shipped_configs
from gavebench.errors import InputError, suggest
from gavebench.system.saving import write_file


def config(arguments: Namespace) -> bool:
    shipped = shipped_configs()
    if arguments.name not in shipped:
        raise InputError(f"there is no config {arguments.name!r}; {suggest(arguments.name, shipped)}")
    text = shipped[arguments.name].read_text("utf-8")
    if arguments.out is None:
        print(text, end="")
    elif arguments.out.exists():
        raise InputError(f"{arguments.out} already exists, and is left as it is")
    else:
        write_file(arguments.out, text)
        print(f"Wrote {arguments.out}. Edit it, then: gavebench run {arguments.out}")
    return True
