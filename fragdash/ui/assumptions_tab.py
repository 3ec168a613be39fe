"""The Assumptions tab: four views that follow one IM slider."""

from dataclasses import replace
from functools import partial

from fragdash.models.workspace import Workspace
from fragdash.plots.assumptions import View, assumption_views, inspected_im
from fragdash.studies.examples import open_example, truth_sample
from fragdash.studies.study import Study
from fragdash.ui.background import Latest
from fragdash.ui.controls import (
    Echo,
    button,
    cells,
    explained,
    from_position,
    line,
    log_slider,
    set_range,
    stack,
    to_position,
)
from fragdash.ui.live_chart import LiveChart
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, paragraph

_SAMPLE_TIP = "How many runs to draw from the known truth; a larger sample extends a smaller one."


class AssumptionsTab(ResultTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._echo, choices = Echo(), workspace.choices
        self._im = log_slider(choices.param.inspect.label, 0.1, 1)
        self._echo.on_change(
            self._im, lambda at: self.controls.change(choices, inspect=from_position(at))
        )
        self._size = log_slider("Runs", 10, 20_000)
        self._echo.on_change(self._size, lambda at: self._draw(runs=round(from_position(at))))
        self._drawing = Latest(workspace.refuse)
        self._sample = line(
            explained(self._size, _SAMPLE_TIP),
            button("Draw again", self._draw, align="end"),
            gap=14,
        )
        im = explained(self._im, choices.param.inspect.doc)
        self.toolbar.objects = [
            line(self.threshold_select(), im, self._sample, gap=24, styles={"align-items": "end"})
        ]
        self.while_shown(self._follow)

        self._charts = [LiveChart(styles={"min-height": "0"}) for _ in range(4)]
        self._captions = [markup() for _ in range(4)]
        cell = {"height": "max(300px, 50vh - 70px)", "min-width": "0"}
        pairs = zip(self._charts, self._captions, strict=True)
        views = [stack(chart.view, text, gap=0, styles=cell) for chart, text in pairs]
        self.body.objects = [cells(*views, columns=2, gap="10px 24px")]

    def compute(self, study: Study) -> tuple[View, ...]:
        return assumption_views(study.dataset, study.settings)

    def show(self, study: Study, result: tuple[View, ...]) -> None:
        for chart, caption, view in zip(self._charts, self._captions, result, strict=True):
            chart.show(view.chart, study.dataset.fingerprint)
            caption.object = paragraph(view.look_for)

    def _follow(self, study: Study) -> None:
        dataset = study.dataset
        self._sample.visible = study.source.has_truth
        with self._echo.muted():
            set_range(self._im, dataset.intensity.min(), dataset.intensity.max())
            for slider, value in (
                (self._im, inspected_im(dataset, study.settings)),
                (self._size, len(dataset)),
            ):
                if from_position(slider.value) != value:
                    slider.value = to_position(value)

    def _draw(self, runs: int | None = None) -> None:
        """Another size of the same sample, or without `runs` another sample of the same size."""
        size, draw = truth_sample(self.workspace.source)
        work = partial(open_example, "known-truth", runs=runs or size, draw=draw + (runs is None))
        self._drawing.submit(work, self._drawn)

    def _drawn(self, example: Study) -> None:
        study = self.workspace.study
        if study.source.has_truth:
            held = replace(study.settings, inspect=inspected_im(study.dataset, study.settings))
            self.workspace.load(example.with_settings(held))
