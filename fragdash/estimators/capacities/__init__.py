"""Fits to capacities: the IM at which each specimen failed, known exactly or only within bounds.

`bounds`, `likelihood`, `lognormal` and `steps` are pure functions of (lower, upper, mass).
`estimates` joins them to a dataset's runs and replicates.
"""
