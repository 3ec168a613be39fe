"""``fragdash serve``: the dashboard."""

import argparse
import errno
import os
import socket
from pathlib import Path

from fragdash.cli.fit import add_study_arguments, study_from
from fragdash.errors import InputError
from fragdash.estimators.ranges import require_number
from fragdash.studies.examples import DEFAULT_EXAMPLE

_PORT = 5006
_EVERYWHERE = ("0.0.0.0", "::")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    server = parser.add_argument_group("server")
    server.add_argument("--port", type=int, metavar="N", help=f"default {_PORT}, or the next free")
    server.add_argument(
        "--address", default="127.0.0.1", metavar="A",
        help="listen here; default: this machine alone. 0.0.0.0 serves the whole network",
    )  # fmt: skip
    server.add_argument("--no-browser", action="store_true", help="do not open a browser")
    server.add_argument("--models", metavar="FOLDER", help="offer this folder's structures too")
    server.add_argument(
        "--workers", type=int, metavar="J", help="for campaigns; default: all cores but one"
    )
    add_study_arguments(parser, DEFAULT_EXAMPLE)


def run(arguments: argparse.Namespace) -> None:
    study = study_from(arguments)
    # Through the environment, which is also how `panel serve app.py` is told.
    if arguments.models is not None:
        if not Path(arguments.models).is_dir():
            raise InputError(f"{arguments.models} is no folder. Name the one with the models.")
        os.environ["FRAGDASH_MODELS"] = str(Path(arguments.models).resolve())
    if arguments.workers is not None:
        require_number("The number of workers", arguments.workers, 1, 1024, whole=True)
        os.environ["FRAGDASH_WORKERS"] = str(arguments.workers)

    import panel as pn

    from fragdash.analysis.curves import analyse
    from fragdash.ui.page import open_page

    analyse(study.dataset, study.settings)  # so that the first visitor need not wait for it
    address = arguments.address
    port = _free_port(address, arguments.port)
    names = {"localhost", "127.0.0.1", socket.gethostname() if address in _EVERYWHERE else address}
    print(f"fragdash is at http://localhost:{port}  (Ctrl+C stops it)", flush=True)
    pn.serve(
        lambda: open_page(study),
        address=address,
        port=port,
        websocket_origin=[f"{name}:{port}" for name in names],
        show=not arguments.no_browser,
        title="fragdash",
        verbose=False,
    )


def _free_port(address: str, wanted: int | None) -> int:
    if wanted is not None and not 0 <= wanted <= 65535:
        raise InputError(f"The port is {wanted}. Give one from 1 to 65535.")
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
