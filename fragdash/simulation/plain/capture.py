"""A plain script as a structure.

The script is run once, in a worker and in a copy of its folder. The structure replays the commands
that made its model, so a campaign's workers need neither its files nor Tcl.
"""

import hashlib
import json
import os
import runpy
import sys
import tempfile
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fragdash.errors import InputError
from fragdash.ranges import require_positive
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.model import Drift, Model, OpenSees
from fragdash.simulation.opensees import load_opensees
from fragdash.simulation.plain.mirror import mirror_folder, mirrored, original
from fragdash.simulation.plain.tcl import run_tcl
from fragdash.simulation.plain.trace import StopScript, Trace, upward_axis
from fragdash.simulation.structure import Structure
from fragdash.simulation.weak_motion import modal_properties
from fragdash.simulation.worker import ModelError, Worker, WorkerLost

_TIMEOUT = 600.0  # s
_MODES_TRIED = 3
_REPLAY = """\
import json
from fragdash.simulation.model import Drift, Model

COMMANDS = json.loads({commands!r})

def build(ops):
    for name, arguments in COMMANDS:
        getattr(ops, name)(*arguments)
    return Model({drifts!r}, damping_modes=(), **{options!r})
"""


class _Request(NamedTuple):
    path: Path
    floors: tuple[int, ...]
    options: dict[str, Any]  # of its Model


def read_script(
    path: str | Path,
    floors: Sequence[int],
    gravity: float,
    *,
    collapse_drift: float = Model.collapse_drift,
    time_step: float = Model.time_step,
) -> Structure:
    """An OpenSees script in Tcl or Python, as it is. This runs it: never pass a visitor's file.

    Args:
        floors: One node of each floor, from the base up. Their positions give the storeys' heights.
        gravity: g in the script's units.
        collapse_drift, time_step: As in `Model`.
    """
    file = Path(path)
    if file.suffix.lower() not in (".tcl", ".py"):
        raise InputError(
            f'"{file.name}" is no script. Floors and gravity go with a .tcl or .py file.'
        )
    if not file.is_file():
        raise InputError(f"{file.name} cannot be read: there is no such file. Check the path.")
    if len(set(floors)) < max(len(floors), 2):
        raise InputError(
            "Give two or more different nodes as the floors, from the base up.", settings=["floors"]
        )
    require_positive("g", gravity)
    options = {
        "gravity": float(gravity),
        "collapse_drift": float(collapse_drift),
        "time_step": float(time_step),
    }
    request = _Request(file.resolve(), tuple(map(int, floors)), options)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as root, Worker() as worker:
        mirror_folder(request.path.parent, Path(root).resolve())
        try:
            return worker.call(_capture, request, Path(root).resolve(), timeout=_TIMEOUT)
        except WorkerLost as lost:
            raise InputError(f"{file.name} {lost.status}. {lost}") from None


def _capture(request: _Request, root: Path) -> Structure:
    path, floors, options = request
    copy, ops, opened = mirrored(path, root), load_opensees(), {str(mirrored(path, root))}
    os.chdir(copy.parent)
    trace = Trace(ops, floors)

    def redirected(folder: str) -> str:
        """A script that changes to its own folder, by its full name, stays in the copy."""
        return (
            str(mirrored(Path(folder), root))
            if Path(folder).is_relative_to(path.parent)
            else folder
        )

    def lasting(word: Any) -> Any:
        """A command must not name a file in the copy, which is about to go."""
        is_in_copy = isinstance(word, str) and Path(word).is_relative_to(root)
        return str(original(Path(word), root, path.anchor)) if is_in_copy else word

    (run_tcl if path.suffix.lower() == ".tcl" else _run_python)(copy, trace, opened.add, redirected)
    read = sorted(
        original(file, root, path.anchor)
        for file in map(Path, set(opened))
        if file.is_relative_to(root)
    )
    commands = trace.finish()
    drifts, directions = _storeys(ops, floors, path.name)
    stated = {
        "floors": " ".join(map(str, floors)),
        **{f"script.{k}": f"{x:g}" for k, x in options.items()},
    }
    stop = f"{path.name} was stopped at the first analyze of its own {trace.stopped_at}."
    listed = json.dumps([(name, list(map(lasting, words))) for name, words, _ in commands])
    structure = Structure(
        name=path.name,
        summary="A plain script.",
        settings=(),
        path=str(path),
        source="",
        digest=_digest(read, listed),
        options=tuple(stated.items()),
        notes=(stop,) if trace.stopped_at else (),
    )

    def with_mode(mode: int) -> Structure:
        given = options | {"directions": directions, "mode": mode}
        return replace(
            structure, source=_REPLAY.format(commands=listed, drifts=drifts, options=given)
        )

    return with_mode(_main_mode(with_mode) if len(directions) > 1 else 1)


def _run_python(
    path: Path, _trace: Trace, opened: Callable[[str], None], redirected: Callable[[str], str]
) -> None:
    def listen(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | Path):
            opened(os.path.abspath(arguments[0]))  # noqa: PTH100

    os.environ["MPLBACKEND"] = "Agg"  # so that no window waits to be closed
    sys.dont_write_bytecode, sys.argv = True, [path.name]
    sys.path.insert(0, str(path.parent))
    sys.addaudithook(listen)
    change_folder = os.chdir
    os.chdir = lambda folder: change_folder(redirected(str(folder)))  # type: ignore[assignment]
    try:
        runpy.run_path(str(path), run_name="__main__")
    except StopScript:
        return
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and not error.code:
            return
        own = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if Path(f.filename).is_relative_to(path.parent)
        ]
        where = f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else path.name
        raise ModelError(f"{where}: {type(error).__name__}: {error}") from None


def _storeys(
    ops: OpenSees, floors: Sequence[int], name: str
) -> tuple[list[Drift], tuple[int, ...]]:
    """The drifts, and the horizontal directions."""
    if missing := [node for node in floors if node not in ops.getNodeTags()]:
        raise InputError(
            f"{name} makes no node {missing[0]}. Name one node of each floor.", settings=["floors"]
        )
    up, axes = upward_axis(ops.nodeCoord, floors), len(ops.nodeCoord(floors[0]))
    heights = np.diff([ops.nodeCoord(node)[up] for node in floors])
    if not (heights > 0).all():
        lower, upper = floors[(at := int((heights <= 0).argmax()))], floors[at + 1]
        raise InputError(
            f"In {name}, node {upper} is not above node {lower}. Give the floors from the base up. "
            "Nodes that coincide need their heights as coordinates, even across zeroLength "
            "springs.",
            settings=["floors"],
        )
    drifts = [
        Drift(*nodes, float(height))
        for nodes, height in zip(pairwise(floors), heights, strict=True)
    ]
    return drifts, tuple(axis + 1 for axis in range(axes) if axis != up) or (1,)


def _main_mode(with_mode: Callable[[int], Structure]) -> int:
    """Of a model in space, the one with the most mass along the first direction."""
    for mode in range(1, _MODES_TRIED + 1):
        with suppress(InputError):  # it lies across; any other fault shows when it is checked
            shares = modal_properties(Assembly(with_mode(mode))).participation[:_MODES_TRIED]
            return int(np.abs(shares).argmax()) + 1
    return 1


def _digest(files: Sequence[Path], commands: str) -> str:
    """Of what the script read, and of the model it made, less the digits that round-off sets."""
    digest = hashlib.sha256(
        json.dumps(json.loads(commands, parse_float=lambda x: f"{float(x):.5g}")).encode()
    )
    for file in files:
        with suppress(OSError):  # it is one that the script wrote
            digest.update(file.read_bytes())
    return digest.hexdigest()
