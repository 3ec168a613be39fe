"""Results as HoloViews overlays and as tables, which the page, notebooks and exports share."""
