"""Cases with their settings: the study file, links, the examples and cached results."""
