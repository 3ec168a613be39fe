"""One row of a campaign's table, as the structure and the motion that made it."""

from typing import NamedTuple

from fragdash.errors import InputError
from fragdash.motions import GroundMotion
from fragdash.readers.campaign_table import DRIFT, MOTION, RECORD, SCALE
from fragdash.server.environment import models_folder
from fragdash.simulation import Structure, rebuild_motion, rebuild_structure
from fragdash.studies.case import Case


class Run(NamedTuple):
    structure: Structure
    motion: GroundMotion
    title: str


def rebuild_run(source: Case, row: int) -> Run:
    table = source.table
    try:
        is_scaled = SCALE in table.columns
        number = int(table.cell(row, RECORD if is_scaled else MOTION))
        factor = float(table.cell(row, SCALE)) if is_scaled else 1.0
        pga = float(table.cell(row, "PGA (g)")) / factor
    except (ValueError, ZeroDivisionError):
        raise InputError("That row has no motion's number or PGA, so it cannot be run.") from None
    _, motion = rebuild_motion(table.comments, number, pga=pga)
    title = (
        f"Run {number:,}{f' × {factor:.3g}' * is_scaled} (table: {table.cell(row, DRIFT)}% drift)"
    )
    return Run(rebuild_structure(table.comments, models_folder()), motion.scaled(factor), title)
