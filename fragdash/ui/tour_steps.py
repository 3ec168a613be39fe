"""A tour of the findings of Mai, Konakli and Sudret. Each step is a link to a view."""

from typing import NamedTuple
from urllib.parse import parse_qs

from fragdash.declared import Switch
from fragdash.estimators import METHODS
from fragdash.server.store import open_link
from fragdash.studies.examples import DEFAULT_EXAMPLE, EXAMPLES, open_example
from fragdash.studies.options import to_options
from fragdash.studies.study import Study


class Step(NamedTuple):
    title: str
    text: str
    tab: str
    query: str
    view: str = ""  # of the Simulate tab

    def study(self) -> Study:
        return open_link(parse_qs(self.query), "", open_example(DEFAULT_EXAMPLE))[0]


def changes(before: Study, after: Study) -> str:
    """What a step sets, in the words of the controls."""
    said: dict[str, list[str]] = {}
    if before.source.table is not after.source.table:
        return (
            f"It opens the example {EXAMPLES[str(after.source.example)].title}. Your own work "
            "returns at the end."
        )
    if before.dataset.im_name != after.dataset.im_name:
        said["IM"] = [after.dataset.im_name]
    for option, text in to_options(after.settings, before.settings, always=()):
        declared = option.declared
        if isinstance(declared, Switch):
            text = "on" if text == "1" else "off"
        elif option.name == "method":
            text = METHODS[text].short_label
        elif option.name == "focus":
            text = after.settings.focused.label(after.dataset)
        label = "Methods" if option.name == "method" else declared.label
        said.setdefault(label, []).append(getattr(declared, "options", {}).get(text, text))
    listed = "; ".join(f"{label}: {', '.join(texts)}" for label, texts in said.items())
    return f"This step sets {listed}." if listed else ""


_FRAME = "example=steel-frame&threshold=0.7&threshold=1.5&threshold=2.5"
_ALL = f"{_FRAME}&every-threshold=1"

STEPS = (
    Step(
        "The building",
        "A three-storey steel frame. Pushed sideways, it is elastic at first and then yields. Its "
        "damage goes with its drift: how far one floor moves past the next.",
        "simulate",
        _FRAME,
        "Structure",
    ),
    Step(
        "One earthquake",
        "A motion's strength is summed up in one number, its intensity measure (IM), such as its "
        "peak acceleration, PGA. Two motions of the same PGA can do very different damage.",
        "simulate",
        _FRAME,
        "Motion explorer",
    ),
    Step(
        "A fragility curve",
        "The frame was shaken 20,000 times. At each PGA, a dot is the share of runs whose drift "
        "passed 1.5%. The curve through the dots is the probability of that damage.",
        "curves",
        "example=steel-frame&threshold=1.5&dashed=none",
    ),
    Step(
        "The usual assumption",
        "Engineers nearly always take that curve to be lognormal: the dashed lines. The solid "
        "ones assume no shape. Where do they part, and does it matter?",
        "curves",
        _FRAME,
    ),
    Step(
        "Two curves that assume nothing agree",
        "Binned Monte Carlo and the kernel density reach the same curves by different routes, "
        "and part only where runs are few. That makes them the reference.",
        "methods",
        f"{_ALL}&method=bmcs&method=kde&shade=all",
    ),
    Step(
        "Regression on PGA misleads at the higher thresholds",
        "One line is fitted to all the runs, and most of them are elastic. It suits 0.7%, but "
        "leaves the reference as the threshold rises. Maximum likelihood stays closer.",
        "methods",
        f"{_ALL}&method=mle&method=lr&method=kde",
    ),
    Step(
        "Why: the demand is not where the line puts it",
        "At strong shaking the runs' histogram is shifted and narrower than the regression's "
        "bell, so the shaded tails differ. Drag the IM down to see where they agree.",
        "assumptions",
        f"{_FRAME}&focus=2&inspect=1",
    ),
    Step(
        "A high R² is no proof",
        "Against Sa the elastic runs lie almost on a line, so R² is high. But the slope and the "
        "scatter change at yield: one line fails, and two lines with a break do far better.",
        "methods",
        f"{_ALL}&im=Sa&method=lr&method=bilinear&method=kde",
    ),
    Step(
        "Smooth in logarithms",
        "Here the kernel works on the values as they are. It is then too narrow for the thin "
        "upper tail, and the curves break up. The kernel's scale is under its settings.",
        "methods",
        f"{_ALL}&method=bmcs&method=kde&kde-scale=original&shade=none",
    ),
    Step(
        "The bands show where the data run out",
        "These are the paper's plain percentile bands. They widen with the "
        "threshold, since few motions are strong enough to test it.",
        "methods",
        f"{_ALL}&method=kde&band=percentile&bootstrap-median=1",
    ),
    Step(
        "What the assumption costs",
        "Under a hazard, each curve becomes an annual rate. The spline's is the one to use; the "
        "table at the foot sets the others against it. This power law is only an example.",
        "risk",
        f"{_FRAME}&focus=2&power-law=1e-4,2.5",
    ),
    Step(
        "The same curves from 300 runs",
        "Motions are cheap, and runs are dear. Here a surrogate chose 300 of the 20,000 motions to "
        "run, and predicts the rest. Its curves lie beside those of all 20,000.",
        "curves",
        "example=adaptive&dashed=none&dots=0",
    ),
)
