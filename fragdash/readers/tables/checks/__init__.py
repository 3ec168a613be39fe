"""Accounting for the whole table. These checks look at values, and so hold in any language."""
