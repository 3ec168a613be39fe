"""A study as the query of an address, such as ``v=3&example=steel-frame&threshold=0.7``.

The query names an anchor (an example, or a stored study with all its cases) and lists what
differs from it, in the words of the command line. Nothing in it is ever used as a path.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal
from urllib.parse import urlencode

from fragdash.errors import InputError
from fragdash.risk.hazard import HazardCurve
from fragdash.studies.examples import EXAMPLES, TRUTH_RUNS, open_example, truth_sample
from fragdash.studies.opening import with_columns
from fragdash.studies.options import apply_options, to_options
from fragdash.studies.study import Study

FORMAT = "3"
# A link of format 1 names its methods only if they are not its anchor's, which were these.
_METHODS_OF_FORMAT_1 = ("mle", "lr", "bilinear", "bmcs", "kde")
# The first tab of these formats compared the methods at every threshold.
_BEFORE_METHODS_TAB = ("1", "2")


@dataclass(frozen=True)
class Anchor:
    kind: Literal["example", "upload", "shared", "start"]  # "start": what the server opens on
    key: str
    study: Study

    def holds(self, study: Study) -> bool:
        """Whether a query from this anchor can describe the study."""
        mine, roles, hazard = self.study.source, study.source.roles, study.settings.hazard
        return (
            study.source.table is mine.table
            and study.other_cases == self.study.other_cases
            and replace(roles, im=mine.roles.im, edp=mine.roles.edp) == mine.roles
            and (not isinstance(hazard, HazardCurve) or hazard == self.study.settings.hazard)
        )


def example_anchor(study: Study) -> Anchor | None:
    """The example that a study is a view of, if it needs no stored data."""
    source = study.source
    if source.example not in EXAMPLES:
        return None
    runs, draw = truth_sample(source)
    anchor = Anchor("example", source.example, open_example(source.example, runs=runs, draw=draw))
    return anchor if anchor.holds(study) else None


def to_query(study: Study, anchor: Anchor) -> str:
    pairs = [("v", FORMAT), (anchor.kind, anchor.key)]
    if (anchor.kind, anchor.key) == ("example", "known-truth"):
        runs, draw = truth_sample(study.source)
        pairs += [("runs", str(runs)), ("draw", str(draw))]
    roles, base = study.source.roles, anchor.study.source.roles
    pairs += [("im", roles.im)] if roles.im and roles.im != base.im else []
    pairs += [("edp", column) for column in roles.edp if roles.edp != base.edp]
    options = to_options(study.settings, anchor.study.settings, always=("threshold", "method"))
    pairs += [(option.name, text) for option, text in options]
    return urlencode(pairs, safe=",")


def from_query(
    query: Mapping[str, Sequence[str]], start: Study, stored: Callable[[str, str], Study]
) -> tuple[Study, Anchor]:
    """`stored` gives the study of a kind of anchor, "shared" or "upload", by its key."""
    last = {name: values[-1] for name, values in query.items() if values}
    if last.get("v", "1") not in (*_BEFORE_METHODS_TAB, FORMAT):
        raise InputError("This link was made by a newer fragdash. Upgrade the server to open it.")
    if "shared" in last:
        anchor = Anchor("shared", last["shared"], stored("shared", last["shared"]))
    elif "upload" in last:
        anchor = Anchor("upload", last["upload"], stored("upload", last["upload"]))
    elif "example" in last:
        runs, draw = _whole(last, "runs", TRUTH_RUNS), _whole(last, "draw", 0)
        example = open_example(last["example"], runs=runs, draw=draw)
        anchor = Anchor("example", last["example"], example)
    else:
        anchor = Anchor("start", "1", start)
    roles = anchor.study.source.roles
    roles = replace(roles, im=last.get("im", roles.im), edp=tuple(query.get("edp", roles.edp)))
    study = with_columns(anchor.study, roles)
    base = anchor.study.settings if "threshold" in last else study.settings
    if last.get("v") == "1" and anchor.kind == "example":
        base = replace(base, methods=_METHODS_OF_FORMAT_1)
    if shows_every_method(query):
        base = replace(base, display=replace(base.display, every_threshold=True))
    return study.with_settings(apply_options(base, query)), anchor


def shows_every_method(query: Mapping[str, Sequence[str]]) -> bool:
    return (query.get("v") or [FORMAT])[-1] in _BEFORE_METHODS_TAB


def tab_of(query: Mapping[str, Sequence[str]]) -> str:
    return (query.get("tab") or ["methods" if shows_every_method(query) else "curves"])[-1]


def _whole(values: Mapping[str, str], name: str, default: int) -> int:
    try:
        return int(values.get(name, default))
    except ValueError:
        raise InputError(f'In the link, "{name}" must be a whole number.') from None
