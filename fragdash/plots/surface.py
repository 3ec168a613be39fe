"""The names of a fragility surface's two fits. The command line prints them too."""

NAMES = {"kde": "Kernel density", "mle": "Two-IM lognormal"}
