"""Check a config's table numbers, and find the part of the study that its `only` and the flags choose."""

from gavebench.config.loading import ConfigFile
from gavebench.config.selection import Selection
from gavebench.errors import blaming


def choose_tables(source: ConfigFile, flags: Selection) -> dict[int, Selection]:
    """Give each chosen table its choice of sizes and methods. The flags narrow the config's own `only`."""
    numbers = source.config.numbers
    for index, number in enumerate(numbers):
        if number in numbers[:index]:
            raise source.error(("tables", index), f"there is already a table {number}")
    with blaming("--tables"):
        flags.require_known("tables", numbers)
    with source.blaming(("only",)):
        for part in source.config.only:
            part.require_known("tables", numbers)

    whole_study = Selection()
    parts = source.config.only or [whole_study]
    chosen = {}
    for number in numbers:
        for part in parts:
            if part.takes("tables", number) and flags.takes("tables", number):
                chosen[number] = Selection(sizes=flags.sizes or part.sizes, methods=flags.methods or part.methods)
    if not chosen:
        raise source.error(("only",), "it leaves none of the tables that --tables asks for")
    return chosen
