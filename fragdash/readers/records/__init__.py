"""Recorded accelerograms, from files, folders and archives, grouped into motions."""

from fragdash.readers.records.channel import UNITS
from fragdash.readers.records.fema import FEMA_P695, FEMA_SETS
from fragdash.readers.records.reading import RecordSet, read_record_files, read_records

__all__ = ["FEMA_P695", "FEMA_SETS", "UNITS", "RecordSet", "read_record_files", "read_records"]
