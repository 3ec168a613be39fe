"""How often the table reader warns of clean tables, and how often it finds a planted fault."""

from typing import Any

import numpy as np

from fragdash.readers.tables import Roles, Table, to_dataset

Columns = dict[str, Any]
KINDS = ("cloud", "stripes", "ida", "outcomes", "states", "counts", "capacities")
TABLES = 400  # of each kind


def clean_table(
    kind: str, random: np.random.Generator, shift: float = 0.0
) -> tuple[Columns, Roles]:
    """Results with three to five columns that mean nothing. `shift` parts two classes, in betas."""
    records, stripes = int(random.choice([8, 12, 22, 44])), int(random.integers(4, 10))
    beta, size = random.uniform(0.2, 0.6), int(random.choice([30, 60, 120, 400, 2000]))
    if kind in ("stripes", "ida", "counts"):
        im = np.repeat(np.linspace(0.2, 2, stripes).round(3), 1 if kind == "counts" else records)
        record = np.arange(len(im)) % records
    else:
        im = random.lognormal(-0.2, 0.7, size if kind != "capacities" else records * 2).round(4)
        record = np.arange(len(im))
    columns = _irrelevant(record, random)
    columns["Class"] = random.choice(["east", "west"], len(im))
    if not shift and random.random() < 0.5:
        del columns["Class"]
    own = random.normal(size=len(im)) if kind != "ida" else 0
    error = random.normal(size=len(im))[record] * (0.6 if kind == "stripes" else 1) + own * 0.8 * (
        kind == "stripes"
    )
    drift = im * np.exp(beta * (error + shift * (columns.get("Class") == "east")))
    if kind == "capacities":
        return columns | {"Collapse Sa (g)": (drift / im).round(3)}, Roles(capacity="Collapse Sa")
    columns["Sa (g)"] = im
    if kind == "counts":
        failures = (im[:, None] * random.lognormal(0, beta, (stripes, records)) > 1).sum(axis=1)
        return columns | {"Collapses": failures, "Runs": im * 0 + records}, Roles()
    if kind in ("outcomes", "states"):
        state = np.digitize(drift, [0.8] if kind == "outcomes" else [0.4, 0.8, 1.5])
        return columns | {"Damage state": state}, Roles()
    columns |= {"Record": np.char.add("GM", record.astype(str)), "Drift (%)": drift.round(4)}
    kept = (drift < 2) | (im == im.min()) | (kind != "ida")
    return {name: np.asarray(values)[kept] for name, values in columns.items()}, Roles()


def _irrelevant(record: np.ndarray, random: np.random.Generator) -> Columns:
    rows = len(record)
    of_record = {
        "Mw": random.uniform(5.5, 7.6, rows).round(1),
        "Distance (km)": random.lognormal(3, 0.6, rows).round(1),
        "Soil": random.choice(list("BCD"), rows),
        "Pulse": random.choice(["yes", "no"], rows, p=[0.2, 0.8]),
        "Mechanism": random.choice(["SS", "RV", "NM", "RO"], rows),
        "Year": random.choice([1971, 1979, 1989, 1994, 1999], rows),
    }
    columns = {name: values[record] for name, values in of_record.items()}
    columns |= {"Machine": random.integers(1, 5, rows), "Minutes": random.lognormal(2, 0.5, rows)}
    return {
        name: columns[name] for name in random.choice(list(columns), random.integers(3, 5), False)
    }


def warnings_of(columns: Columns, roles: Roles) -> list[str]:
    notes = to_dataset(Table.from_columns("runs", columns), roles).notes
    return [note.code for note in notes if note.is_warning]


def share_warned(kind: str, tables: int, shift: float = 0.0) -> float:
    random = np.random.default_rng([KINDS.index(kind), 1])
    found = [warnings_of(*clean_table(kind, random, shift)) for _ in range(tables)]
    return float(np.mean([bool(codes) for codes in found]))


def main() -> None:
    print("| Kind | Clean tables with a warning | Two classes a beta apart, found |\n|---|---|---|")
    for kind in KINDS:
        power = "–" if kind in ("counts", "ida") else f"{share_warned(kind, TABLES, 1):.0%}"
        print(f"| {kind} | {share_warned(kind, TABLES):.1%} | {power} |", flush=True)


if __name__ == "__main__":
    main()
