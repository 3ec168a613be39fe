"""The tables that ``fragdash simulate`` writes, which need no choices from the user."""

from fragdash.errors import InputError
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import quoted

IM, DEMAND, STATUS, WEIGHT = "PGA (g)", "Drift (%)", "Status", "Weight"

_KEY = "fragdash campaign"
_VERSION = 1


def is_campaign(table: Table) -> bool:
    """Known by its first line or, where a spreadsheet has lost that, by its columns."""
    columns = set(table.columns)
    marked = _KEY in table.comments or {"Motion", "Sa (g)", "Solver"} <= columns
    return marked and {IM, DEMAND} <= columns


def check_version(table: Table) -> None:
    version = table.comments.get(_KEY, str(_VERSION))
    if version != str(_VERSION):
        raise InputError(
            f"{table.name} is a campaign of version {quoted(version)}, from a newer fragdash; "
            f"this one reads version {_VERSION}. Upgrade fragdash to open it."
        )
