"""The Assumptions tab: four views that follow one IM slider."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fragdash.models.workspace import Workspace
from fragdash.plots.assumptions import View, assumption_views, inspected_im
from fragdash.studies.examples import open_example, truth_sample
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import button, cells, line, stack, wrapping
from fragdash.ui.inputs import LogSlider
from fragdash.ui.live_chart import LiveChart
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, paragraph

_SAMPLE_TIP = "How many runs to draw from the known truth; a larger sample extends a smaller one."


class AssumptionsTab(ResultTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        inspect = workspace.choices.param.inspect
        self._im = LogSlider(inspect.label, inspect.doc, lambda im: self.change(inspect=im))
        self._size = LogSlider("Runs", _SAMPLE_TIP, lambda runs: self._draw(round(runs)))
        self._size.span(10, 20_000)
        self._drawing = JobRunner(workspace.refuse)
        self._sample = line(self._size, button("Draw again", self._draw, align="end"), gap=14)
        self.toolbar.objects = [
            wrapping(
                self.threshold_select(),
                self._im,
                self._sample,
                gap=24,
                styles={"align-items": "end"},
            )
        ]
        self.while_shown(self._follow)

        self._charts = [LiveChart(styles={"min-height": "0"}) for _ in range(4)]
        self._captions = [markup() for _ in range(4)]
        cell = {"height": "max(300px, 50vh - 70px)", "min-width": "0"}
        pairs = zip(self._charts, self._captions, strict=True)
        views = [stack(chart.view, text, gap=0, styles=cell) for chart, text in pairs]
        self.body.objects = [cells(*views, columns=2, gap="10px 24px", least=320)]

    def work_for(self, study: Study) -> Callable[[], tuple[View, ...]]:
        return partial(assumption_views, study.dataset, study.settings)

    def show(self, study: Study, result: tuple[View, ...]) -> None:
        for chart, caption, view in zip(self._charts, self._captions, result, strict=True):
            chart.show(view.chart, study.dataset.fingerprint)
            caption.object = paragraph(view.look_for)

    def _follow(self, study: Study) -> None:
        dataset = study.dataset
        self.toolbar.visible = dataset.has_demands  # else the tab only says why it is empty
        self._sample.visible = study.source.has_truth
        self._im.span(dataset.intensity.min(), dataset.intensity.max())
        self._im.show(inspected_im(dataset, study.settings))
        self._size.show(len(dataset))

    def _draw(self, runs: int | None = None) -> None:
        """Another size of the same sample, or without `runs` another sample of the same size."""
        size, draw = truth_sample(self.workspace.case)
        work = partial(open_example, "known-truth", runs=runs or size, draw=draw + (runs is None))
        self._drawing.submit(work, self._drawn)

    def _drawn(self, example: Study) -> None:
        study = self.workspace.study
        if study.source.has_truth:
            held = replace(study.settings, inspect=inspected_im(study.dataset, study.settings))
            self.workspace.load(example.with_settings(held))
