"""The files that come with a suite of records: lists of time steps, names and scale factors.

``suite`` is the way in. ``companions`` reads such files, ``matching`` ties their steps to records,
and ``steps`` decides each record's step. ``neighbours`` finds the lists beside a record or folder.
"""
