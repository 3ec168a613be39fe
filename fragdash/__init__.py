"""Seismic fragility curves, with and without the lognormal assumption."""
