"""Puts the components of each recording together as one motion."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TypeVar

import numpy as np

from fragdash.limits import MAX_ROWS
from fragdash.motions import Accelerogram, GroundMotion
from fragdash.notes import Code, Note
from fragdash.readers.records.directions import LISTED, Label, is_vertical, make_a_pair
from fragdash.readers.records.notes import FileNotes, natural_order

_Item = TypeVar("_Item")

_LARGEST_STEP_RATIO = 10  # between the components of a motion
_PARTS = ("first horizontal", "second horizontal", "vertical")
_UNCLEAR = Note(
    "it is unclear which components belong together, so each horizontal runs alone. "
    "Keep two horizontals and one vertical of a recording in a folder.",
    Code.COMPONENTS,
)


@dataclass(frozen=True, eq=False)
class Component:
    """An accelerogram, with where it came from."""

    file: str
    label: Label
    history: Accelerogram

    @property
    def name(self) -> str:
        return PurePosixPath(self.file).name

    @property
    def vertical(self) -> bool:
        return is_vertical(self.label.direction)


def group(components: Iterable[Component], notes: FileNotes) -> tuple[GroundMotion, ...]:
    """Motions in the order of their names. Each is named after its first horizontal's file."""
    ordered = sorted(components, key=_order)
    sets = [
        sorted(members, key=lambda component: (component.vertical, component.label.rank))
        for recording in grouped(ordered, lambda component: component.label.recording).values()
        for members in _sets(_without_copies(recording, notes), notes)
    ]
    for members in sets:
        if members[0].vertical:
            notes.leave_out(members[0].file, "this vertical has no horizontal. Add one.")
    sets = sorted((s for s in sets if not s[0].vertical), key=lambda members: _order(members[0]))
    motions = tuple(
        _motion(name, members, notes) for name, members in zip(_names(sets), sets, strict=True)
    )
    _remark_on_the_whole(motions, notes)
    return motions


def _order(component: Component) -> tuple:
    return natural_order(component.name), component.file


def grouped(
    items: Iterable[_Item], key: Callable[[_Item], Hashable]
) -> dict[Hashable, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def _fingerprint(history: Accelerogram) -> Hashable:
    return history.dt, history.acceleration.tobytes()


def _without_copies(components: Sequence[Component], notes: FileNotes) -> list[Component]:
    alike = grouped(components, lambda c: (c.label.direction, _fingerprint(c.history))).values()
    for _, *copies in alike:
        for copy in copies:
            notes.leave_out(copy.file, "this repeats a component that is already read.")
    return [first for first, *_ in alike]


def _sets(components: list[Component], notes: FileNotes) -> Iterator[list[Component]]:
    """One set if the components fit together; failing that one a folder, or else one each."""
    if _fit_together(components):
        yield components
        return
    for members in grouped(components, lambda c: PurePosixPath(c.file).parent).values():
        if _fit_together(members):
            yield members
            continue
        for member in members:
            numbered = member.label.from_name and member.label.direction.isdigit()
            if not (member.vertical or numbered):
                notes.remark(member.file, _UNCLEAR)
            yield [member]


def _fit_together(components: Sequence[Component]) -> bool:
    horizontals = [c.label for c in components if not c.vertical]
    if len(horizontals) > 2 or len(components) - len(horizontals) > 1:
        return False
    return len(horizontals) < 2 or make_a_pair(*horizontals)


def _names(sets: Sequence[Sequence[Component]]) -> Iterator[str]:
    """File names, with their folders or a number where they would be the same."""
    shared, used = Counter(members[0].name for members in sets), Counter[str]()
    for first, *_ in sets:
        name = first.name if shared[first.name] == 1 else first.file
        used[name] += 1
        yield name if used[name] == 1 else f"{name} ({used[name]})"


def _motion(name: str, members: Sequence[Component], notes: FileNotes) -> GroundMotion:
    def remark(text: str) -> None:
        notes.remark(name, Note(text, Code.COMPONENTS))

    if len(members) > 1 and members[0].label.from_name:
        remark("the components are put together by the endings of their files' names.")
    elif len(members) > 1 and members[0].label.recording[0] == LISTED:
        remark("the components are put together as the lists of names give them.")
    dt = min(member.history.dt for member in members)
    if any(
        m.history.dt / dt > min(_LARGEST_STEP_RATIO, MAX_ROWS / len(m.history)) for m in members
    ):
        for member in members[1:]:
            notes.leave_out(member.file, "its time step is far from the others'. Resample it.")
        members, dt = members[:1], members[0].history.dt
    histories = [_resampled(member.history, dt) for member in members]
    if any(not np.isclose(member.history.dt, dt) for member in members):
        remark("the components' time steps differ; all are interpolated to the least.")
    longest = max(map(len, histories))
    if any(len(history) < longest for history in histories):
        remark("the components differ in length; the shorter are padded with zeros.")
    padded = [
        history if len(history) == longest else history.padded(longest) for history in histories
    ]
    vertical = padded.pop() if members[-1].vertical else None
    second = padded[1] if len(padded) > 1 else None
    return GroundMotion(name, padded[0], second, vertical, members[0].label.rsn)


def _resampled(history: Accelerogram, dt: float) -> Accelerogram:
    if history.dt == dt:
        return history
    times = np.arange(round(history.time[-1] / dt) + 1) * dt
    return Accelerogram(np.interp(times, history.time, history.acceleration), dt)


def _remark_on_the_whole(motions: Sequence[GroundMotion], notes: FileNotes) -> None:
    for parts, title in zip(
        zip(*(m.components for m in motions), strict=True), _PARTS, strict=False
    ):
        if any(part is not None for part in parts):
            for motion, part in zip(motions, parts, strict=True):
                if part is None:
                    text = f"there is no {title}, though other motions have one."
                    notes.remark(motion.name, Note(text, Code.COMPONENTS))
    seen: dict[int, str] = {}
    for motion in motions:
        original = seen.setdefault(hash(_fingerprint(motion.first)), motion.name)
        if original != motion.name:
            text = f"the values are those of {original}. Both are run."
            notes.remark(motion.name, Note(text, Code.RECORD_VALUES))
