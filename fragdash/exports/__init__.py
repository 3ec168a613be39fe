"""A study as the files that the next tool needs: tables, figures, models and a report."""

from fragdash.exports.exported import Exported
from fragdash.exports.formats import FORMATS, Format, ending_of, export, render
from fragdash.exports.model_options import ModelOptions

__all__ = [
    "FORMATS",
    "Exported",
    "Format",
    "ModelOptions",
    "ending_of",
    "export",
    "render",
]
