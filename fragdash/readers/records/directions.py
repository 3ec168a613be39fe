"""Which recording a component belongs to, and which way it points."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

_DOWN = r"DWN|DOWN|DN"
_VERTICAL = rf"{_DOWN}|UP|U-?D[12]?|U|V|VER|VERT|VRT|VERTICAL|Z|[BEHS][GHLN]Z"
_HORIZONTAL = r"N-?S|E-?W|S-?N|W-?E|[NSEWXYLT]|H[12]|F[NP]|LONG|TRANS?|[BEHS][GHLN][EN123]"
_ENDING = re.compile(
    rf"(?P<stem>.*?)(?:(?:^|[-_. ]+)(?P<word>{_VERTICAL}|{_HORIZONTAL})"
    r"|[-_. ]*(?P<joined>[0-3]\d\d|DWN))(?:[-_. ]acc(?:el)?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Label:
    """Components with the same ``recording`` make one motion."""

    recording: tuple[str, ...]
    direction: str = ""  # in capitals; empty where unknown
    rsn: int | None = None
    from_name: bool = False  # nothing but the file's name gives the recording


def is_vertical(direction: str) -> bool:
    return bool(re.fullmatch(_VERTICAL, direction))


def is_direction(text: str) -> bool:
    return bool(re.fullmatch(rf"{_VERTICAL}|{_HORIZONTAL}|\d{{1,3}}|[NS]\d\d?[EW]", text))


def points_down(label: Label) -> bool:
    return bool(re.fullmatch(_DOWN, label.direction))


def label_from_name(name: str) -> Label:
    """Read PEER's number from the start of a file's name, and a direction from its end."""
    path = PurePosixPath(name)
    ending = _ENDING.fullmatch(path.stem)
    if re.fullmatch(r"\.(NS|EW|UD|UP|H1|H2)", path.suffix.upper()):
        stem, direction = path.stem, path.suffix[1:].upper()
    elif ending:
        stem, direction = ending["stem"], (ending["word"] or ending["joined"]).upper()
    else:
        stem, direction = path.name, ""
    if number := re.match(r"(?:RSN|NGA_no_|NGA)[-_ ]?(\d{1,9})(?!\d)", path.name, re.IGNORECASE):
        return Label(("RSN", str(int(number[1]))), direction, int(number[1]))
    return Label((str(path.parent), stem.lower()), direction, from_name=True)
