"""Runs an OpenSees Tcl script on OpenSeesPy, in the Tcl that comes with Python."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fragdash.errors import InputError
from fragdash.simulation.plain.tcl_words import Translator
from fragdash.simulation.plain.trace import StopScript, Trace
from fragdash.simulation.worker import ModelError

_NO_TCL = (
    "A Tcl model needs Python's tkinter, and this Python has none ({}). On Debian or Ubuntu, "
    '"apt install python3-tk" adds it; with Homebrew, "brew install python-tk". The Pythons of '
    "python.org and conda have it."
)
_REMEDIES = {
    "can't find package": "If it is in tcllib, install that and name its folder in TCLLIBPATH.",
    "invalid command name": "OpenSeesPy lacks it. Source a file that defines it, or remove it.",
}
_LONGEST_QUOTE = 200


def run_tcl(
    path: Path, trace: Trace, opened: Callable[[str], None], redirected: Callable[[str], str]
) -> None:
    """``opened`` is told of each file that is sourced or opened. ``redirected`` steers cd."""
    try:
        import tkinter

        tcl = tkinter.Tcl()
    except Exception as error:
        raise InputError(_NO_TCL.format(error)) from None
    translator, ended = Translator(trace.ops, tcl.splitlist), False

    def call(name: str, *words: str) -> tuple[bool, Any]:
        nonlocal ended
        try:
            if name == "exit":
                raise StopScript
            result = translator.call(name, *words)
        except StopScript:
            ended = True
            return False, "stopped"
        except Exception as error:
            reason = error if isinstance(error, InputError) else "OpenSeesPy does not take it."
            return False, f"{' '.join([name, *words])[:_LONGEST_QUOTE]}: {reason}"
        return True, "" if result is None else result

    tcl.eval("namespace eval ::fragdash {}")
    tcl.createcommand("::fragdash::call", call)
    tcl.createcommand("::fragdash::opened", opened)
    tcl.createcommand("::fragdash::redirected", redirected)
    for name in set(trace.command_names) - set(tcl.splitlist(tcl.eval("info commands"))):
        tcl.call("interp", "alias", "", name, "", "::fragdash::run", name)
    tcl.eval(Path(__file__).with_name("commands.tcl").read_text("utf-8"))
    try:
        tcl.call("source", path.name)
    except tkinter.TclError as error:
        if not ended:
            raise ModelError(
                _explained(str(error), tcl.eval("set ::errorInfo"), path.name)
            ) from None


def _explained(error: str, calls: str, name: str) -> str:
    place = re.search(r'\(file "([^"]+)" line (\d+)\)', calls)
    where = f"{Path(place[1]).name}, line {place[2]}" if place else name
    remedy = next((text for sign, text in _REMEDIES.items() if sign in error), "")
    return f"{where}: {error.rstrip('.')}. {remedy}".strip()
