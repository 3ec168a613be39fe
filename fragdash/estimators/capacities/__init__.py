"""Fits to capacities: the IM at which each specimen failed, known exactly or only within bounds.

`bounds`, `likelihood`, `lognormal`, `steps` and `gaps` are pure functions of (lower, upper, mass).
`estimates` joins them to a dataset's runs and replicates.
"""
