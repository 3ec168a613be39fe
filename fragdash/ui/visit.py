"""What happens when a visitor arrives, before and around their page."""

import warnings
from functools import cache, partial
from pathlib import Path
from typing import Any

import panel as pn
from panel.io.resources import get_dist_path

from fragdash.errors import InputError
from fragdash.server import campaign_queue
from fragdash.server.environment import check_environment
from fragdash.server.logins import logins_now
from fragdash.server.pools import open_pages
from fragdash.server.tuning import tune_process
from fragdash.ui.bokeh_speed import speed_up_bokeh


def begin_visit() -> None:
    """Raises `InputError` if this visitor cannot have a page."""
    check_environment()
    _check_login()
    _prepare_process()
    pn.config.respect_explicit_sizing = True  # a chart that stretches must not stretch its row
    if pn.state.curdoc is not None:
        # Panel sets this only when it writes the HTML, and until then names its own CDN.
        pn.state.curdoc.template_variables["dist_url"] = get_dist_path()
        pn.state.curdoc.on_event("document_ready", partial(_expire_once_closed, pn.state.curdoc))
        if (context := pn.state.curdoc.session_context) is not None:
            open_pages.add(context.id)
            pn.state.curdoc.on_session_destroyed(_forget_page)
        campaign_queue.watch()  # `panel serve` runs nothing of ours before the first visit


def _forget_page(context: Any) -> None:
    open_pages.discard(context.id)


def _check_login() -> None:
    """Under ``panel serve --basic-auth FILE``, whose cookie outlives a name in the file."""
    logins = pn.config.basic_auth
    is_file = isinstance(logins, str) and Path(logins).is_file()
    if is_file and pn.state.user and pn.state.user not in logins_now(logins):
        raise InputError("This login has been removed. Ask the server's owner for another.")


def _expire_once_closed(document: Any, _event: Any) -> None:
    """A closed page never returns, so it need not be kept as long as one that is yet to connect."""

    def check() -> None:
        session = document.session_context.session
        if not session.connection_count:
            session.request_expiration()

    document.add_periodic_callback(check, 2000)


@cache
def _prepare_process() -> None:
    tune_process()
    speed_up_bokeh()
    # BokehJS sends a model that the server added back in full, harmlessly, with its first event.
    warnings.filterwarnings("ignore", "reference already known")
