"""The studies that ship with the package."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fragdash.ranges import require_choice
from fragdash.readers.tables import Roles, Table, read_file
from fragdash.studies.appearance import Display
from fragdash.studies.case import Case
from fragdash.studies.known_truth import known_truth
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study
from fragdash.thresholds import COLLAPSE, Threshold, as_thresholds

DEFAULT_EXAMPLE = "steel-frame"
TRUTH_RUNS = 2000


class Example(NamedTuple):
    title: str
    summary: str
    settings: Settings
    cases: tuple[tuple[str, str], ...] = ()  # if it has several: each one's name and table


EXAMPLES = {
    "steel-frame": Example(
        "Steel frame",
        "A three-storey frame under synthetic motions, after Mai, Konakli and Sudret.",
        Settings((Threshold(0.7), Threshold(1.5), Threshold(2.5))),
    ),
    "bridge-pier": Example(
        "Bridge pier",
        "A concrete pier of our design under PEER records of two earthquakes.",
        Settings(
            (
                Threshold(0.5, "Operational, Lu"),
                Threshold(1, "Operational, Marsh"),
                Threshold(1.5, "Life safety, Lu"),
                Threshold(3, "Life safety, Marsh"),
            ),
            display=Display(log_axis=True, panels=True),
        ),
    ),
    "retrofit": Example(
        "A retrofit",
        "The IDA of a frame that collapses, as built and with stronger columns.",
        Settings(
            as_thresholds({"Slight": 1, "Moderate": 2, "Extensive": 4, COLLAPSE: 10}),
        ),
        (("As built", "hinge-frame"), ("Retrofitted", "hinge-frame-retrofit")),
    ),
    "adaptive": Example(
        "300 runs against 20,000",
        "The steel frame's whole pool of motions, beside an adaptive campaign on the same pool.",
        Settings((Threshold(0.7), Threshold(1.5), Threshold(2.5))),
        (("20,000 runs", "steel-frame"), ("300 runs", "steel-frame-adaptive")),
    ),
    "known-truth": Example(
        "Known truth (synthetic)",
        "Synthetic runs, drawn from a formula, so the true curve is known.",
        Settings((Threshold(0.7), Threshold(1.5)), display=Display(log_axis=True)),
    ),
}


def open_example(name: str, *, runs: int = TRUTH_RUNS, draw: int = 0) -> Study:
    """An example with its own thresholds. `runs` and `draw` shape ``known-truth`` alone."""
    require_choice("The example", name, EXAMPLES)
    first, *others = (_truth(runs, draw),) if name == "known-truth" else _case_study(name)
    return Study(first, EXAMPLES[name].settings, tuple(others))


def truth_sample(source: Case) -> tuple[int, int]:
    """The `runs` and `draw` of a ``known-truth`` source."""
    draw = source.words[-1] if "--draw" in source.words else ""
    return len(source.table), int(draw) if draw.isdecimal() else 0


def change_roles(source: Case, roles: Roles) -> Case:
    """As `Case.with_roles`, but visitors who look at the same example share its work."""
    return _shared(source, roles) if source.example else source.with_roles(roles)


@lru_cache(maxsize=8)
def _shared(source: Case, roles: Roles) -> Case:
    return source.with_roles(roles)


@lru_cache
def _case_study(name: str) -> tuple[Case, ...]:
    package = Path(__file__).parents[1]
    # The wheel holds the tables inside the package; a checkout has them beside it.
    folder = package / "data" if (package / "data").is_dir() else package.parent / "data"
    return tuple(
        Case(read_file(folder / f"{file}.csv"), Roles(), (name,), name, title)
        for title, file in EXAMPLES[name].cases or [("", name)]
    )


@lru_cache(maxsize=4)
def _truth(runs: int, draw: int) -> Case:
    dataset = known_truth(runs, draw)
    columns = {dataset.im_name: dataset.intensity, dataset.demand_name: dataset.demand}
    words = ["known-truth"]
    words += ["--runs", str(runs)] if runs != TRUTH_RUNS else []
    words += ["--draw", str(draw)] if draw else []
    roles = Roles(im=dataset.im_name, edp=(dataset.demand_name,))
    return Case(Table.from_columns("known-truth", columns), roles, tuple(words), "known-truth")
