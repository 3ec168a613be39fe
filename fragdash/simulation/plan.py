"""Which runs a campaign is made of, given the rows that it has so far."""

from collections.abc import Callable, Mapping

from fragdash.motions import GroundMotion
from fragdash.readers.campaign_table import DRIFT, STATUS, Row
from fragdash.simulation.scaling import Scaling, Tried
from fragdash.simulation.tasks import Order


def orders_of(
    motion: GroundMotion | int,
    scaling: Scaling | None,
    collapse_drift: float,
    rows: Mapping[str, Row],
    is_missing: Callable[[str], bool],
) -> list[Order]:
    """A motion's runs, as far as they can be known, by rising level.

    Each level follows from that motion's earlier results alone. So a campaign resumes, and gives
    the same table whatever the order in which its runs end.
    """
    if scaling is None:
        return [Order(motion)]
    orders: list[Order] = []
    tried: list[Tried] = []
    while levels := scaling.next_levels(tried):
        batch = [Order(motion, level) for level in levels]
        orders += batch
        if any(is_missing(order.name) for order in batch):
            break
        for level, order in zip(levels, batch, strict=True):
            row = rows[order.name]
            tried.append(Tried(level, row[STATUS], float(row[DRIFT] or 0) / collapse_drift))
    return sorted(orders, key=lambda order: order.level or 0)
