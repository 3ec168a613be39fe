"""Structures, and campaigns of ground motions through them. OpenSees runs only in workers."""

from fragdash.readers.campaign_table import CampaignTable, read_campaign_table, read_header
from fragdash.simulation.adaptive import Adaptive
from fragdash.simulation.campaign import Campaign, Recorded, Spread, Synthetic
from fragdash.simulation.model import Drift, Model
from fragdash.simulation.plain.capture import read_script
from fragdash.simulation.progress import Progress
from fragdash.simulation.pushover import Pushover
from fragdash.simulation.rebuild import rebuild_motion, rebuild_structure
from fragdash.simulation.runner import run_campaign
from fragdash.simulation.scaling import HuntAndFill, Stripes
from fragdash.simulation.spread import spread_evenly
from fragdash.simulation.structure import Setting, Structure, find_structure, list_structures
from fragdash.simulation.views import Description, Drawing, History, describe, shake

__all__ = [
    "Adaptive",
    "Campaign",
    "CampaignTable",
    "Description",
    "Drawing",
    "Drift",
    "History",
    "HuntAndFill",
    "Model",
    "Progress",
    "Pushover",
    "Recorded",
    "Setting",
    "Spread",
    "Stripes",
    "Structure",
    "Synthetic",
    "describe",
    "find_structure",
    "list_structures",
    "read_campaign_table",
    "read_header",
    "read_script",
    "rebuild_motion",
    "rebuild_structure",
    "run_campaign",
    "shake",
    "spread_evenly",
]
