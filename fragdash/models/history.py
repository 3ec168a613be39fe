"""Undo and redo, over whole studies."""

import time

import param

from fragdash.studies.options import to_options
from fragdash.studies.study import Study

_MOST_STEPS = 100
_MOST_TABLES = 4  # sets of data that the steps may keep in memory
_ONE_GESTURE = 0.7  # s between changes of one setting that are undone together, as in a drag


class History(param.Parameterized):
    can_undo = param.Boolean()
    can_redo = param.Boolean()

    def __init__(self) -> None:
        super().__init__()
        self._past: list[Study] = []
        self._future: list[Study] = []
        self._gesture: tuple[set[str], float] = (set(), 0.0)

    def record(self, old: Study, new: Study) -> None:
        changes = to_options(new.settings, old.settings, always=())
        names = {option.name for option, _ in changes} - {"focus"}
        if new.cases != old.cases or len(new.thresholds) != len(old.thresholds):
            names = set()
        (last_names, last_time), now = self._gesture, time.monotonic()
        if not (names and names == last_names and now - last_time < _ONE_GESTURE):
            self._past = [*self._past[1 - _MOST_STEPS :], old]
        while len({study.source.table for study in self._past}) > _MOST_TABLES:
            del self._past[0]
        self._future, self._gesture = [], (names, now)
        self._announce()

    def undo(self, current: Study) -> Study:
        return self._step(current, self._past, self._future)

    def redo(self, current: Study) -> Study:
        return self._step(current, self._future, self._past)

    def _step(self, current: Study, source: list[Study], target: list[Study]) -> Study:
        if source:
            target.append(current)
            current, self._gesture = source.pop(), (set(), 0.0)
        self._announce()
        return current

    def _announce(self) -> None:
        self.param.update(can_undo=bool(self._past), can_redo=bool(self._future))
