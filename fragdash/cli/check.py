"""``fragdash check``: what fragdash makes of a model, before any time is spent on it."""

import argparse
import textwrap

from fragdash.cli.structure_options import add_structure_arguments, structure_from
from fragdash.simulation.checkup import Checkup
from fragdash.simulation.model import Option
from fragdash.simulation.views import check

_WIDTH, _LABEL_WIDTH = 100, 14


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_structure_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    structure = structure_from(arguments)
    found = check(structure, screen=not arguments.no_screen)
    count = len(found.warnings)
    verdict = f"{count} warning{'s' * (count > 1)}" if count else "no warnings"
    print(f"{structure.name} is ready to run, with {verdict}.\n")
    for warning in found.warnings:
        print(_entry("Warning", warning), end="\n\n")
    for note in structure.notes:
        print(_entry("Note", note), end="\n\n")
    for label, text in _facts(found).items():
        print(_entry(label, text))
    print("\nMode  Period (s)  Damping  Mass along the drifts")
    for number, mode in enumerate(found.modes, 1):
        print(f"{number:4}  {mode.period:10.4g}  {mode.damping:7.1%}  {mode.mass_share:21.0%}")


def _facts(found: Checkup) -> dict[str, str]:
    options, weight, load = found.solver.options, found.weight, found.gravity_load
    mass = f"{found.mass:.5g}, which weighs {weight:.5g}"
    if found.mass_corrected:
        mass += ". OpenSees miscounts the ground's load on the elements' mass; that is corrected"
    handler = _words(options.constraints)
    if found.solver.confirmed_by:
        other, difference = found.solver.confirmed_by
        handler += f"; its periods are within {difference:.3%} of those of {_words(other)}"
    gap = found.weak_drift / found.weak_modal_drift - 1
    return {
        "Size": f"{found.nodes:,} nodes, {found.elements:,} elements, "
        f"{found.equations:,} equations",
        "Storeys": ", ".join(f"{height:g}" for height in found.storey_heights) + " high",
        "Mass": mass,
        "Gravity load": f"{load:.5g}, or {load / weight:.1%} of that weight"
        if load > 1e-6 * weight
        else "none",
        "Damping": found.damping_source,
        "Sa": f"at mode {found.sa_mode}, with {found.sa_damping:.1%} damping",
        "Ties": ", ".join(f"{n:,} {kind}" for kind, n in found.ties.items()) or "none",
        "Constraints": handler,
        "System": _words(options.system),
        "Test": _words(options.test),
        "Weak motion": f"drift {found.weak_drift:.4g}% in OpenSees and "
        f"{found.weak_modal_drift:.4g}% from the modes ({gap:+z.2%})",
    }


def _words(option: Option) -> str:
    return " ".join(word if isinstance(word, str) else f"{word:.3g}" for word in option)


def _entry(label: str, text: str) -> str:
    first, later = label.ljust(_LABEL_WIDTH), " " * _LABEL_WIDTH
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=later)
