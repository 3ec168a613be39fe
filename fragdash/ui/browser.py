"""The page's hold on the visitor's browser, and the one dialog that it shows over the page."""

import base64
from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from fragdash.server.store import is_token, new_token, visitor_of
from fragdash.ui.controls import button, line, stack
from fragdash.ui.text import ASSETS, markup

_COOKIE = "fragdash_visitor"


class Browser(JSComponent):
    cookie = param.String()
    login = param.String(doc="The browser's storage is kept apart for each.")
    query = param.String(doc="Of the address bar.")
    dialog_open = param.Boolean()
    touring = param.Boolean(doc="Whether a clicker's keys turn the tour's pages.")
    data_name = param.String(doc="Of the visitor's own data, which the query then names.")
    recent = param.List(doc="From the browser's storage: names of data, each with its query.")
    campaign_form = param.String(doc="As JSON, kept in the browser's storage.")

    _esm = "".join((ASSETS / f"{name}.js").read_text("utf-8") for name in ("accessible", "browser"))

    def __init__(self) -> None:
        # A secret of this browser's, without which its uploads cannot be found again.
        secret = pn.state.cookies.get(_COOKIE, "")
        secret = secret if is_token(secret) else new_token()
        super().__init__(cookie=f"{_COOKIE}={secret}", login=pn.state.user or "", margin=0)
        self.visitor = visitor_of(secret, self.login)
        self.dialog = stack(gap=12)
        self._on_close: Callable[[], None] | None = None
        self.commands: dict[str, Callable[[], None]] = {"escape": self.close_dialog}  # of keys

    def download(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})

    def open_dialog(
        self, title: str, body: Any, on_close: Callable[[], None] | None = None
    ) -> None:
        self.close_dialog()
        self._on_close = on_close
        top = line(markup(f"<h1>{escape(title)}</h1>"), button("Close", self.close_dialog))
        self.dialog.objects = [top, body]
        self.dialog_open = True

    def close_dialog(self) -> None:
        on_close, self._on_close = self._on_close, None
        self.dialog_open = False
        self.dialog.objects = []
        if on_close is not None:
            on_close()

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, str) and data in self.commands:
            self.commands[data]()
