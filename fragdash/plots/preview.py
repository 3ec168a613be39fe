"""The first rows of a table, with each column's role above it."""

from fragdash.plots.markup import render
from fragdash.readers.tables import Roles, Table
from fragdash.readers.tables.naming import used_columns

_ROWS, _COLUMNS = 5, 20
_ROLES = {
    "im": "IM",
    "edp": "Demand",
    "failures": "Failures",
    "share": "Share",
    "state_counts": "Count",
    "trials": "Runs",
    "outcome": "Outcome",
    "capacity": "Capacity",
    "censored": "Not failed",
    "survived": "Passed",
    "record": "Record",
    "collapse": "Collapse",
    "status": "Status",
    "weight": "Weight",
    "largest_over": "Largest over",
    "by": "Case",
}


def preview_html(table: Table, roles: Roles) -> str:
    role_of = {
        name: word
        for role, word in reversed(_ROLES.items())
        for name in used_columns(table, Roles(**{role: getattr(roles, role)}))
    }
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
