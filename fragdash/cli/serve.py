"""``fragdash serve``: the dashboard."""

import argparse
import errno
import os
import socket
from pathlib import Path
from typing import Any

from fragdash.cli.fit import add_study_arguments, study_from
from fragdash.errors import InputError
from fragdash.ranges import require_number
from fragdash.server.environment import MOST_WORKERS, check_environment
from fragdash.server.store import new_token
from fragdash.studies.analysis import analyse
from fragdash.studies.examples import DEFAULT_EXAMPLE

_PORT = 5006
_EVERYWHERE = ("0.0.0.0", "::")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("server").add_argument
    add("--port", type=int, metavar="N", help=f"default {_PORT}, or the next that is free")
    add(
        "--address",
        default="127.0.0.1",
        metavar="A",
        help="listen here; default: this machine alone",
    )
    add("--no-browser", action="store_true", help="do not open a browser")
    add(
        "--host",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="as visitors type it; repeatable",
    )
    add("--prefix", default="", metavar="/PATH", help="serve under this URL prefix")
    add("--logins", metavar="FILE", help="ask for a name and password from this JSON file")
    add("--processes", type=int, default=1, metavar="N", help="serve from several processes")
    add("--models", metavar="FOLDER", help="offer this folder's structures too")
    add("--workers", type=int, metavar="J", help="for campaigns; default: all cores but one")
    add_study_arguments(parser, DEFAULT_EXAMPLE)


def run(arguments: argparse.Namespace) -> None:
    study, address = study_from(arguments), arguments.address
    port, prefix = (
        _free_port(address, arguments.port),
        f"/{arguments.prefix.strip('/')}".rstrip("/"),
    )
    require_number("The number of processes", arguments.processes, 1, 64, whole=True)
    if arguments.processes > 1 and not hasattr(os, "fork"):
        raise InputError("This system cannot serve from several processes. Leave out --processes.")
    _tell_the_simulate_tab(arguments)
    check_environment()
    login = _login(arguments.logins) if arguments.logins else {}

    import panel as pn

    from fragdash.server import campaign_queue
    from fragdash.ui.page import open_page

    if arguments.processes == 1:  # an open cache must not be carried across a fork
        analyse(study.dataset, study.settings)  # so that the first visitor need not wait
    own = _own_names() if address in _EVERYWHERE else {address}
    hosts = [f"{name}:{port}" for name in {"localhost", "127.0.0.1", *own} if ":" not in name]
    for host in arguments.host:
        hosts += [host] if ":" in host else [f"{host}:{number}" for number in (80, 443, port)]
    shown = "localhost" if address in ("127.0.0.1", *_EVERYWHERE) else address
    print(f"fragdash is at http://{shown}:{port}{prefix}/  (Ctrl+C stops it)", flush=True)
    if waiting := len(campaign_queue.entries()):
        print(f"Campaigns that go on from where they stopped: {waiting}", flush=True)
    first_process = os.getpid()
    server = pn.serve(
        lambda: open_page(study),
        address=address,
        port=port,
        prefix=prefix,
        websocket_origin=hosts,
        num_procs=arguments.processes,
        show=not arguments.no_browser and arguments.processes == 1,
        # Bokeh's 15 s can pass before a browser connects, when a whole class arrives at once.
        unused_session_lifetime_milliseconds=60_000,
        check_unused_sessions_milliseconds=3_000,
        title="fragdash",
        verbose=False,
        start=False,
        **login,
    )
    campaign_queue.watch()  # only now, since a fork carries no threads
    if os.getpid() != first_process:
        _stop_with(first_process, server.io_loop)
    server.start()
    server.io_loop.start()


def _stop_with(parent: int, loop: Any) -> None:
    """`kill` reaches only the first process, and the others would go on holding the port."""
    if os.getppid() == parent:
        loop.call_later(0.5, _stop_with, parent, loop)
    else:
        loop.stop()


def _tell_the_simulate_tab(arguments: argparse.Namespace) -> None:
    """Through the environment, which is also how ``panel serve app.py`` is told."""
    if arguments.models is not None:
        if not Path(arguments.models).is_dir():
            raise InputError(f"{arguments.models} is no folder. Name the one with the models.")
        os.environ["FRAGDASH_MODELS"] = str(Path(arguments.models).resolve())
    if arguments.workers is not None:
        require_number("The number of workers", arguments.workers, 1, MOST_WORKERS, whole=True)
        os.environ["FRAGDASH_WORKERS"] = str(arguments.workers)


def _login(path: str) -> dict[str, Any]:
    from fragdash.server.logins import FileLogins, read_logins

    read_logins(path)
    # Panel's own pages load their logo from another host.
    assets = Path(__file__).parents[1] / "ui" / "assets"
    pages = {f"{name}_template": str(assets / f"{name}.html") for name in ("login", "logout")}
    return {
        "auth_provider": FileLogins(Path(path).resolve(), **pages),
        "cookie_secret": os.environ.get("PANEL_COOKIE_SECRET") or new_token(),
    }


def _own_names() -> set[str]:
    import psutil

    interfaces = psutil.net_if_addrs().values()
    numbers = {a.address for each in interfaces for a in each if a.family == socket.AF_INET}
    return {socket.gethostname().lower(), *numbers}


def _free_port(address: str, wanted: int | None) -> int:
    if wanted is not None:
        require_number("The port", wanted, 0, 65535, whole=True)
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in range(_PORT, _PORT + 20) if wanted is None else [wanted]:
        try:
            with socket.create_server((address, port), family=family) as trial:
                return trial.getsockname()[1]
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(
                    f"Nothing can listen on {address}, port {port}: {error.strerror}. "
                    "Check --address and --port."
                ) from None
    raise InputError(f"Port {wanted or _PORT} is in use. Give another with --port.")
