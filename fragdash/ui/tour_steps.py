"""A tour of the findings of Mai, Konakli and Sudret. Each step is a link to a view."""

from typing import NamedTuple
from urllib.parse import parse_qs

from fragdash.server.store import open_link
from fragdash.studies.examples import DEFAULT_EXAMPLE, open_example
from fragdash.studies.study import Study


class Step(NamedTuple):
    title: str
    text: str
    tab: str
    query: str

    def study(self) -> Study:
        return open_link(parse_qs(self.query), "", open_example(DEFAULT_EXAMPLE))[0]


_FRAME = "example=steel-frame&threshold=0.7&threshold=1.5&threshold=2.5"

STEPS = (
    Step(
        "Two curves that assume nothing agree",
        "Binned Monte Carlo and the kernel density reach the same curves by different routes, "
        "and part only where runs are few. That makes them the reference.",
        "curves",
        f"{_FRAME}&method=bmcs&method=kde&shade=all",
    ),
    Step(
        "Regression on PGA misleads at the higher thresholds",
        "One line is fitted to all the runs, and most of them are elastic. It suits 0.7%, but "
        "leaves the reference as the threshold rises. Maximum likelihood stays closer.",
        "curves",
        f"{_FRAME}&method=mle&method=lr&method=kde",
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
        "curves",
        f"{_FRAME}&im=Sa&method=lr&method=bilinear&method=kde",
    ),
    Step(
        "Smooth in logarithms",
        "Here the kernel works on the values as they are. It is then too narrow for the thin "
        "upper tail, and the curves break up. The kernel's scale is under its settings.",
        "curves",
        f"{_FRAME}&method=bmcs&method=kde&kde-scale=original&shade=none",
    ),
    Step(
        "The bands show where the data run out",
        "The median of the resampled curves lies on the estimate. The band widens with the "
        "threshold, since few motions are strong enough to test it.",
        "curves",
        f"{_FRAME}&method=kde&band=percentile&bootstrap-median=1",
    ),
    Step(
        "What the assumption costs",
        "Under a hazard, each curve becomes an annual rate. The table sets each against the "
        "spline's, which is the one to use. This power law is only an example.",
        "risk",
        f"{_FRAME}&focus=2&power-law=1e-4,2.5",
    ),
)
