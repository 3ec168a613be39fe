"""Results as charts and tables in plain values, which the page and the exports both draw."""
