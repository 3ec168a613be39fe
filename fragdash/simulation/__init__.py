"""Structures, and campaigns of ground motions through them. OpenSees runs only in workers."""

from fragdash.simulation.campaign import Campaign, Recorded, Spread, Synthetic
from fragdash.simulation.model import Drift, Model
from fragdash.simulation.runner import Progress, run_campaign
from fragdash.simulation.spread import spread_evenly
from fragdash.simulation.structure import Setting, Structure, find_structure, list_structures
from fragdash.simulation.table import CampaignTable, read_campaign_table, read_header
