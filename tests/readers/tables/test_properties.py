"""Seeded random dialects and random damage."""

import csv
import io
import random
from contextlib import suppress

import pytest

from fragdash.errors import InputError
from fragdash.readers.tables import (
    Layout,
    Roles,
    guess_roles,
    read_table,
    table_from_bytes,
    table_to_bytes,
    to_dataset,
)


def random_file(rng):
    """A table in a random dialect, and the IMs and demands that it holds."""

    def maybe(chance=0.3):
        return rng.random() < chance

    size = rng.choice([4, 9, 60])
    im = [round(rng.lognormvariate(-1, 0.7), 4) + 0.0001 for _ in range(size)]
    im, drift = ([round(x, 4) for x in xs] for xs in (im, [rng.lognormvariate(0, 1) for _ in im]))
    separator, decimal = rng.choice(",;\t |"), rng.choice(".,")
    style = rng.choice(["{:.4f}", "{:g}", "{:.7e}", "{:.7E}", "{:.7E}D"])

    def spell(x):
        text = style.format(x).replace(".", decimal)
        return text[:-1].replace("E", "D") if text.endswith("D") else text

    percent, units_row = maybe(), maybe()
    columns = [
        ["PGA", "(g)", *map(spell, im)],
        ["Dérive", "(%)", *(spell(x) + "%" * percent for x in drift)],
    ]
    for row in range(3, size + 2):
        if maybe(0.05):
            columns[1][row], drift[row - 2] = rng.choice(["collapse", "Inf"]), float("inf")
    if maybe():
        columns.append(["Record", "-", *(f"RSN{at}_H1" for at in range(size))])
    if maybe():
        columns.append(["Mw", "-", *(spell(round(rng.uniform(5, 8), 1)) for _ in im)])
    rng.shuffle(columns)
    if maybe():
        columns.insert(0, ["No", "-", *map(str, range(1, size + 1))])
    if not units_row:
        columns = [[f"{name} {unit}".strip(" -"), *cells] for name, unit, *cells in columns]
    rows = columns if maybe(0.2) else [list(row) for row in zip(*columns, strict=True)]
    for _ in range(rng.choice([0, 0, 3])):
        rows.insert(rng.randrange(len(rows)), [])
    if maybe():
        rows = [["Results for frame 3"], ["Période", spell(1.21)], *[[]] * maybe(0.5), *rows]
    if maybe():
        rows += [[], ["Checked by A. N. Other in 2024"]]
    if maybe() and separator != " ":  # as a spreadsheet pads its rows
        rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if maybe(0.2) else csv.QUOTE_MINIMAL
    ending = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])), im, drift


@pytest.mark.parametrize("seed", range(4))
def test_any_dialect_gives_the_same_dataset(seed):
    rng = random.Random(seed)
    for _ in range(60):
        content, im, drift = random_file(rng)
        table = read_table(content, "runs.txt")
        for found in (table, read_table(content, "runs.txt", table.layout)):
            dataset = to_dataset(found, Roles())
            assert (dataset.intensity.tolist(), dataset.demand.tolist()) == (im, drift), content
            assert (dataset.im_name, dataset.demand_name) == ("PGA (g)", "Dérive (%)"), content


SCRAPS = [
    b"",
    b"\n",
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"#",
    b"%",
    b"-",
    b"0",
    b"\0",
    b"\xff",
    b"e999",
    b"e308",
    b"inf",
    b"nan",
    b"\n\nIM,n,collapses\n",
    b"Record",
    b"Status",
    b"failed",
]
ROLES = [
    Roles(),
    Roles(ida=True),
    Roles(im="1", edp=("2",), blank="collapse"),
    Roles(outcome="2"),
    Roles(trials=9),
    Roles(record="1", ida=True),
    Roles(weight="1", status="3"),
]
LAYOUTS = [Layout()] * 6 + [
    Layout(header_row=0),
    Layout(header_row=2),
    Layout(header_row=3, last_row=4),
    Layout(transpose=True),
    Layout(separator=" "),
]


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_file_raises_only_our_error(seed):
    rng = random.Random(seed)
    for _ in range(120):
        content = bytearray(random_file(rng)[0])
        for _ in range(rng.choice([1, 3, 20])):
            at = rng.randint(0, len(content))
            content[at : at + rng.choice([0, 1, 2, 30])] = rng.choice(SCRAPS)
        with suppress(InputError):
            table = read_table(bytes(content), "runs.txt", rng.choice(LAYOUTS))
            table = table_from_bytes(table_to_bytes(table))
            roles = guess_roles(table, rng.choice(ROLES), strict=False)
            to_dataset(table, roles)
