"""Seismic fragility curves, with and without the lognormal assumption.

``__init__.pyi`` lists the public API. None of it imports Panel or OpenSees, and each name is
loaded on first use, so that ``fragdash --help`` and a campaign's workers start quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
