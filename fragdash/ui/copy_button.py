"""A button that copies text."""

import param
from panel.custom import JSComponent

from fragdash.ui.text import ASSETS


class CopyButton(JSComponent):
    text = param.String()
    tip = param.String()
    whole_address = param.Boolean(doc="Whether the text is a query, to be shown as a link.")

    _esm = (ASSETS / "copy.js").read_text(encoding="utf-8")
