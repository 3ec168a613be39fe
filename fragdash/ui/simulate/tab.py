"""The Simulate tab's frame: a choice of view, and the structure that two of them share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragdash.models.simulation import Simulation
from fragdash.models.workspace import Workspace
from fragdash.server.single_run import Run, rebuild_run
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import stack
from fragdash.ui.simulate.campaign_view import CampaignView
from fragdash.ui.simulate.motion_view import MotionView
from fragdash.ui.simulate.structure_form import StructureForm
from fragdash.ui.simulate.structure_view import StructureView


class SimulateTab:
    def __init__(
        self, workspace: Workspace, browser: Browser, show_tab: Callable[[str], None]
    ) -> None:
        self._workspace, self._simulation = workspace, Simulation()
        self._form = StructureForm(workspace, self._simulation)
        self._makers: dict[str, Callable[[], Any]] = {
            "Campaign": partial(CampaignView, workspace, self._simulation, browser, show_tab),
            "Motion explorer": partial(MotionView, workspace, self._simulation),
            "Structure": partial(StructureView, self._simulation),
        }
        self._active = False
        self._views: dict[str, Any] = {}
        self._choice = pn.widgets.RadioButtonGroup(
            options=list(self._makers), color="primary", variant="outline", margin=0
        )
        self._choice.param.watch(lambda _: self.activate(self._active), "value")
        self._shown = stack()
        self._opening = JobRunner(workspace.refuse)
        self.view = stack(self._choice, self._form.view, self._shown, gap=10)
        self._browser, self._own_structure = browser, None
        self._restore()
        browser.param.watch(self._restore, "campaign_form")  # it may arrive after the page
        for part in (self._simulation.form, self._simulation.motion):
            part.param.watch(self._keep, list(part.declared))
        self._simulation.param.watch(self._keep, "structure")

    def present(self, view: str, structure: str) -> None:
        """For the tour. `end_presentation` gives the visitor's own choice back."""
        self._own_structure = self._own_structure or self._simulation.structure
        self._simulation.structure, self._choice.value = self._form.structures[structure], view

    def end_presentation(self) -> None:
        if self._own_structure is not None:
            self._simulation.structure, self._own_structure = self._own_structure, None
            self._choice.value = "Campaign"

    def _restore(self, *_: Any) -> None:
        if self._browser.campaign_form != self._simulation.to_json():
            self._restoring = True
            self._simulation.restore(self._browser.campaign_form, self._form.structures)
        self._restoring = False

    def _keep(self, *_: Any) -> None:
        if not self._restoring and self._own_structure is None:
            self._browser.campaign_form = self._simulation.to_json()

    def activate(self, active: bool, patience: float = 0.0) -> None:
        self._active, name = active, self._choice.value
        if active:
            self._form.view.visible = name != "Motion explorer"
            if self._view(name).view not in self._shown:
                self._shown.objects = [self._view(name).view]
        for key, view in self._views.items():
            view.activate(active and key == name)

    def open_run(self, row: int, then: Callable[[], None]) -> None:
        """Show a row of the dataset in the structure view."""

        def show(run: Run) -> None:
            self._simulation.structure = run.structure
            self._view("Structure").choose_run(run)
            self._choice.value = "Structure"
            then()

        self._opening.submit(partial(rebuild_run, self._workspace.case, row), show)

    def _view(self, name: str) -> Any:
        if name not in self._views:
            self._views[name] = self._makers[name]()
        return self._views[name]
