"""The first rows of a table, with each column's role above it."""

from fragdash.plots.markup import render
from fragdash.readers.tables import Roles, Table

_ROWS, _COLUMNS = 5, 20
_ROLES = {
    "im": "IM",
    "failures": "Failures",
    "trials": "Runs",
    "outcome": "Outcome",
    "record": "Record",
    "collapse": "Collapse",
    "status": "Status",
    "weight": "Weight",
}


def preview_html(table: Table, roles: Roles) -> str:
    role_of = {getattr(roles, field): word for field, word in _ROLES.items()}
    role_of |= dict.fromkeys(roles.edp, "Demand")
    wanted = set(sorted(table.columns, key=lambda name: name not in role_of)[:_COLUMNS])
    names = [name for name in table.columns if name in wanted]
    numbers = table.sources[0].lines[:_ROWS]
    rows = [(n, [_short(table.cell(i, name)) for name in names]) for i, n in enumerate(numbers)]
    caption = f"{table.name}: the first {len(rows)} of {len(table):,} rows"
    if len(names) < len(table.columns):
        caption += f", and {len(names)} of {len(table.columns):,} columns"
    columns = [(name, role_of.get(name)) for name in names]
    return render("preview.html", columns=columns, rows=rows, caption=caption + ".")


def _short(cell: str) -> str:
    try:
        return f"{float(cell):.6g}" if len(cell) > 9 else cell
    except ValueError:
        return cell
