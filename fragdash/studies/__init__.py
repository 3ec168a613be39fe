"""A table with its settings, as plain values: the study, its file, its link and the examples."""
