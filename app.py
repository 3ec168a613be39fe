"""The dashboard, for ``panel serve app.py``."""

from fragdash.ui.page import open_page

open_page().servable(title="fragdash")
