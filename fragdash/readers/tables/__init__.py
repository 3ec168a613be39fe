"""Tables of results: bytes → `Table` → (with `Roles`) → `Dataset`.

>>> table = read_table(b"PGA (g);Drift\\n0,2;0,4%\\n0,5;collapse\\n", "runs.csv")
>>> dataset = to_dataset(table, guess_roles(table))
>>> dataset.demand_name, dataset.demand.tolist()
('Drift (%)', [0.4, inf])
"""

from fragdash.readers.tables.choices import Ambiguous, Layout
from fragdash.readers.tables.datasets import Reading, Unfinished, guess_roles, read_case, to_dataset
from fragdash.readers.tables.joining import join, stack
from fragdash.readers.tables.reading import read_file, read_table
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.storage import table_from_bytes, table_to_bytes
from fragdash.readers.tables.table import Table

__all__ = [
    "Ambiguous",
    "Layout",
    "Reading",
    "Roles",
    "Table",
    "Unfinished",
    "guess_roles",
    "join",
    "read_case",
    "read_file",
    "read_table",
    "stack",
    "table_from_bytes",
    "table_to_bytes",
    "to_dataset",
]
