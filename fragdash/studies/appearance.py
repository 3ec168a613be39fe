"""The settings that change how results look, and none of their numbers."""

from dataclasses import dataclass

from fragdash.declared import Choice, Declared, Switch, Text, setting
from fragdash.estimators import METHODS
from fragdash.estimators.registry import RECOMMENDED

NO_CURVE = "none"


@dataclass(frozen=True)
class Display(Declared):
    """How the curves are drawn. None of it changes a number.

    Args:
        log_axis: Whether the IM axis is logarithmic.
        panels: Whether each threshold has a panel of its own.
        shade: Whose band is shaded: a method's key, ``all`` or ``none``.
        bootstrap_median: Whether the median of the replicates' curves is drawn too.
        solid, dashed: The keys of the two methods that are drawn when colour means threshold.
        dots: Whether the runs' own shares are drawn with those two.
        apart: Whether those two have a panel for each threshold.
        every_threshold: Whether the page compares the methods at all thresholds at once.

    >>> Display(shade="lr").shaded(("mle", "lr", "kde"))
    ('lr',)
    """

    log_axis: bool = setting(
        False, Switch("Log IM axis", "Space the IM axis by ratios.", key="log-axis")
    )
    panels: bool = setting(False, Switch(
        "Panel per threshold", "Draw each threshold's curves on their own.", key="panels"
    ))  # fmt: skip
    shade: str = setting("kde", Choice(
        "Shaded band", "Whose bootstrap band is shaded in a figure.",
        {key: f"Band of {method.short_label}" for key, method in METHODS.items()}
        | {"all": "All bands", "none": "No band"},
        key="shade",
    ))  # fmt: skip
    bootstrap_median: bool = setting(False, Switch(
        "Bootstrap median", "Also draw the median of the resampled curves, which should lie on "
        "the estimate.", key="bootstrap-median",
    ))  # fmt: skip

    # fmt: off
    solid: str = setting(RECOMMENDED, Choice(
        "Solid curve", "The curve that assumes no shape. It has the band, and is the one read off.",
        {key: method.label for key, method in METHODS.items() if not method.parametric},
        key="solid",
    ))
    dashed: str = setting("mle", Choice(
        "Dashed curve", "The lognormal that is laid over the solid curve.",
        {key: method.label for key, method in METHODS.items() if method.parametric}
        | {NO_CURVE: "No lognormal"},
        key="dashed",
    ))
    dots: bool = setting(True, Switch(
        "Dots", "The runs themselves: the share that fails in each bin or stripe, or the steps of "
        "capacities.", key="dots",
    ))
    apart: bool = setting(False, Switch(
        "Panel per threshold", "Give each threshold's solid and dashed curves a panel.", key="apart"
    ))
    every_threshold: bool = setting(False, Switch(
        "Every threshold", "On the page, compare the methods at all thresholds at once.",
        key="every-threshold",
    ))
    # fmt: on

    def shaded(self, methods: tuple[str, ...]) -> tuple[str, ...]:
        """The methods that get a band. If the chosen one is off, the last that is on stands in."""
        if self.shade in ("all", "none"):
            return methods if self.shade == "all" else ()
        return (self.shade,) if self.shade in methods else methods[-1:]


@dataclass(frozen=True)
class Presentation(Declared):
    """What an exported figure holds, and what heads a report.

    Args:
        figure: ``curves`` as on the first tab; ``methods`` at every threshold; ``threshold``, the
            methods at the one in focus; or ``runs``.
        width: In journal columns: ``one`` of 85 mm, or ``two`` of 170 mm.
        title, project, date: Of a report. By default it is titled after the data, and dated today.

    >>> Presentation("curves", width="one").figure
    'curves'
    """

    # fmt: off
    figure: str = setting("methods", Choice(
        "Figure", "What an exported figure holds.",
        {
            "curves": "The curves",
            "threshold": "Methods, one threshold",
            "methods": "Methods, all thresholds",
            "runs": "The runs",
        },
        key="figure",
    ))
    width: str = setting("two", Choice(
        "Width", "Of an exported figure, in a journal's columns.",
        {"one": "One column (85 mm)", "two": "Two columns (170 mm)"}, key="figure-width",
    ))
    title: str = setting("", Text("Title", "Of the report.", 200, key="title", form="TEXT"))
    project: str = setting("", Text(
        "Project", "That the report is for.", 200, key="project", form="TEXT"
    ))
    date: str = setting("", Text(
        "Date", "Of the report; by default, today.", 60, key="date", form="TEXT"
    ))
    # fmt: on
