"""From bytes to a grid of cells, or to named arrays: one file for each format."""
