"""Files to values: tables, accelerograms and hazard curves."""
