"""Verdicts on the lognormal, views of the assumptions, the choice of IM, and surfaces."""
