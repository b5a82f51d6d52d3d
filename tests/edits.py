"""Random edits of a run's output files: those that people and spreadsheets make, and those that falsify it."""

import csv
import io
import re

NUMBER = re.compile(r"(?<![\w.{])\d+(\.\d+)?(e[-+]\d+)?(?![\w.])")
NO_ENTRY = re.compile(r"(CPU|RES),–$|^[^&]*(& +)+\\\\$|Timing threads")  # such a row says nothing
ROWS = {
    ".tex": r"(?m)^(?!\\multicolumn|Method|Case|\$n\$|\S+ & \$n =).* & .* \\\\$",
    ".md": r"(?m)^\| .*\|$(?!\n\|-)",
    ".csv": r"(?m)(?<=\n).+$",
    ".html": r"(?m)^<tr><td.*</tr>$",
}


def harmless_edit(path, text, rng):
    if path.suffix == ".csv":
        text = _as_a_spreadsheet_saves_it(text, rng)
    else:
        text = text.replace("Made up", "Table 7 & 8").replace("Numerical results", "Our 2 results")
        text = text.replace(" & ", rng.choice(["&", "   &\n\t"])) if path.suffix == ".tex" else re.sub("  +", " ", text)
    return text.replace("\n", rng.choice(["\n", "\r\n", " \n"])).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def _as_a_spreadsheet_saves_it(text, rng):
    delimiter, form = rng.choice(",;\t"), rng.choice([".15g", ".9G", ".2E"])

    def saved(cell):
        if re.fullmatch(r"-?\d+(\.\d+|(\.\d+)?e[-+]\d+)", cell):
            cell = format(float(cell), form)
            return cell.replace(".", ",") if delimiter == ";" else cell
        return cell.upper() if cell in ("True", "False") else cell

    header, *rows = csv.reader(io.StringIO(text))
    rng.shuffle(rows)
    stream = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    writer.writerows([header, *(map(saved, row) for row in rows), [""] * len(header)])
    return stream.getvalue()


def changed_entry(path, text, rng, kinds=("number", "no number", "no row", "another row")):
    rows = [
        found
        for found in re.finditer(ROWS[path.suffix], text)
        if NUMBER.search(found[0]) and not NO_ENTRY.search(found[0])
    ]
    if not rows:  # every method failed
        return re.sub(r"A\b", "Z", text) if "– (" not in text and "-- (" not in text else text.replace(" (", " (not ")
    row, kind = rng.choice(rows), rng.choice(kinds)
    numbers = list(NUMBER.finditer(row[0]))
    number = numbers[-1] if kind == "no number" else rng.choice(numbers)  # an empty stub may mean the same
    before, after = row[0][: number.start()], row[0][number.end() :]
    other = str(int(number[0]) + 1) if number[0].isdigit() else f"{1.1 * float(number[0]) + 0.01:.4g}"
    new = {"number": before + other + after, "no number": before + after, "another row": f"{row[0]}\n{row[0]}"}
    return text[: row.start()] + new.get(kind, "") + text[row.end() :]
