"""`gavebench config`."""

from argparse import Namespace

from gavebench.config.loading import load_config, shipped_configs
from gavebench.errors import InputError, suggest
from gavebench.system.ownership import write_new_files


def config(arguments: Namespace) -> bool:
    shipped = shipped_configs()
    if arguments.name not in shipped:
        raise InputError(f"there is no config {arguments.name!r}; {suggest(arguments.name, shipped)}")
    path = shipped[arguments.name]
    out = arguments.out
    text = path.read_text("utf-8")
    if out is None:
        print(text, end="")
        return True
    files = {out.name: text}
    if published := load_config(path).config.published:
        files[published.file] = path.with_name(published.file).read_text("utf-8")
    write_new_files(out.parent, files)
    written = " and ".join(str(out.parent / name) for name in files)
    print(f"Wrote {written}. Edit the config, then: gavebench run {out}")
    return True
