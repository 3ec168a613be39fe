"""From a grid to the table that stands on it."""
