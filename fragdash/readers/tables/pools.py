"""An adaptive campaign's table: a few chosen runs, which stand for a whole pool of motions."""

from contextlib import suppress

import numpy as np

from fragdash.arrays import Integers
from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators.surrogate import Expansion, Surrogate
from fragdash.notes import Code, Note
from fragdash.pool import Pool
from fragdash.readers.campaign_table import ADAPTIVE, DRIFT, GUIDES, NOT_RUN, POOL_MEASURES, STATUS
from fragdash.readers.tables import meanings
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.naming import split_condition
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import quoted

_COMPLETIONS = 10
_POOR_FACTOR, _POOR_SHARE = 1.5, 0.8  # a typical error above the first, or a Q² below the second


def not_run(table: Table) -> Mask:
    """Known by their status, so that a table which has lost its ``#`` lines is still a pool."""
    is_ours = ADAPTIVE in table.comments or len(set(POOL_MEASURES) & set(table.columns)) > 1
    if is_ours and STATUS in table.columns:
        return table[STATUS].says([NOT_RUN])
    return np.zeros(len(table), bool)


def is_pool(table: Table) -> bool:
    return ADAPTIVE in table.comments or bool(not_run(table).any())


def require_whole(table: Table, roles: Roles) -> None:
    """Refuse what would part the chosen runs from the motions that they stand for."""
    unrun, stated = not_run(table), table.comments.get("count", "")
    lacking = [name for name in (STATUS, *POOL_MEASURES) if name not in table.columns]
    if lacking or not unrun.any() or (stated.isdecimal() and len(table) < int(stated)):
        what = f"the column {quoted(lacking[0])}" if lacking else "rows of its pool"
        raise InputError(
            f"{table.name} is an adaptive campaign, and lacks {what}. Its chosen runs are a biased "
            "sample on their own. Use the whole table, once the campaign has listed its pool."
        )
    for text in filter(None, (*roles.where, roles.by)):
        name = split_condition(table, text)[0]
        if name == STATUS or table[name].says([""])[unrun].all():
            raise InputError(
                f"{table.name}: {quoted(name)} is known only of the chosen runs, so selecting by "
                "it would leave a biased sample. Select by something that every motion has.",
                settings=["where", "by"],
            )


def with_pool(runs: Dataset, table: Table, rows: Integers, im: str) -> Dataset:
    """The `rows` of the table, with `runs` among them and the other demands predicted."""
    used = {*POOL_MEASURES, *runs.other_intensities, im}
    values = {name: table[name].values[rows] for name in table.columns if name in used}
    known = {name: np.isfinite(x) & (x > 0) for name, x in values.items()}
    for name in POOL_MEASURES:
        wrong = np.isin(np.arange(len(table)), rows[~known[name]])
        remedy = "The demands are predicted from it, so restore the cell."
        meanings.refuse(table, name, wrong, "is not a number above zero", remedy)
    others = [name for name in runs.other_intensities if known[name].all()]
    ran = np.searchsorted(rows, runs.source_row)
    is_plain = runs.kind == "cloud" and runs.record is None and not np.ptp(runs.weight)
    if not (
        is_plain
        and im in values
        and known[im].all()
        and np.allclose(values[im][ran], runs.intensity)
    ):
        raise InputError(
            f"{table.name} is an adaptive campaign. Read it as a cloud of demands, against an IM "
            "that every motion has, with no records or weights.",
            settings=["im", "edp"],
        )
    expansion = Expansion(np.column_stack([values[name] for name in POOL_MEASURES]))
    surrogate, random = Surrogate.fit(expansion, ran, runs.demand), np.random.default_rng(0)
    completions = np.array([surrogate.draw(random) for _ in range(_COMPLETIONS)])
    completions[:, ran] = runs.demand
    whole = Dataset(
        values[im], completions[0], im_name=runs.im_name, demand_name=runs.demand_name,
        other_intensities={name: values[name] for name in others}, source_row=rows,
        period=runs.period, damping=runs.damping,
        notes=[*_accuracy_notes(surrogate, len(runs), len(rows)), *runs.notes],
    )  # fmt: skip
    guides = _guides(table) if runs.demand_name == DRIFT else ()
    return whole.with_demands(
        whole.demand, Pool(np.isin(np.arange(len(rows)), ran), completions, guides)
    )


def _guides(table: Table) -> tuple[float, ...]:
    with suppress(ValueError):
        values = map(float, table.comments.get(GUIDES, "").split())
        return tuple(value for value in values if 0 < value < np.inf)
    return ()


def _accuracy_notes(surrogate: Surrogate, runs: int, motions: int) -> list[Note]:
    factor = np.exp(np.sqrt(np.mean(surrogate.errors**2)))
    text = (
        f"{runs:,} of the {motions:,} motions were run, and a surrogate predicts the rest. When a "
        f"run is left out, it predicts that one to within a factor of {factor:.2f} (root mean "
        f"square; Q² {surrogate.explained:.2f})."
    )
    poor = (
        "the surrogate predicts the demand poorly, so the curves rest mostly on its model of the "
        "scatter. Start a campaign with more runs, or spread them with weights instead."
    )
    is_poor = factor > _POOR_FACTOR or surrogate.explained < _POOR_SHARE
    return [Note(text, Code.SURROGATE), *[Note(poor, Code.SURROGATE, warning=True)] * bool(is_poor)]
