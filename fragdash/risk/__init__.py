"""Hazard, and the annual rates that a fitted model gives under it."""
