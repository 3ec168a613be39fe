"""Which recording a component belongs to, and which way it points."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

LISTED = "listed"  # starts the recording of components that lists of names put together

_DOWN = r"DWN|DOWN|DN"
_VERTICAL = rf"{_DOWN}|UP|U-?D[12]?|U|V|VE|VT|VER|VERT|VRT|VERTICAL|Z|[BEHS][GHLN]Z"
_ALONG_AND_ACROSS = r"LO|LONG?|LONGITUDINAL|TR|TRA|TRAN|TRANSV?|TRANSVERS(?:E|AL)"
_HORIZONTAL = (
    rf"N-?S|E-?W|S-?N|W-?E|NORTH|EAST|[NSEWXYLT]|H(?:OR)?[12]|F[NP]|{_ALONG_AND_ACROSS}"
    r"|[BEHS][GHLN][EN123]"
)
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
    rank: int = 0  # among the horizontals, where a list gives their order


def is_vertical(direction: str) -> bool:
    return bool(re.fullmatch(_VERTICAL, direction))


def is_direction(text: str) -> bool:
    return bool(re.fullmatch(rf"{_VERTICAL}|{_HORIZONTAL}|\d{{1,3}}|[NS]\d\d?[EW]", text))


def points_down(label: Label) -> bool:
    return bool(re.fullmatch(_DOWN, label.direction))


def make_a_pair(one: Label, other: Label) -> bool:
    """Whether two horizontals are the two of one recording."""
    first, second = one.direction, other.direction
    if one.recording != other.recording:
        return False
    if one.from_name and (first.isdigit() or second.isdigit()):
        # run_001 and run_002 are two motions, where site_000 and site_090 are one.
        return (first + second).isdigit() and (int(first) - int(second)) % 180 == 90
    return first != second or (not first and not one.from_name)


def label_from_name(name: str) -> Label:
    """Read PEER's number from the start of a file's name, and a direction from its end."""
    path = PurePosixPath(name)
    ending = _ENDING.fullmatch(path.stem)
    if re.fullmatch(r"\.(NS|EW|UD|UP|H1|H2|LO|TR)", path.suffix.upper()):
        stem, direction = path.stem, path.suffix[1:].upper()
    elif ending:
        stem, direction = ending["stem"], (ending["word"] or ending["joined"]).upper()
    else:
        stem, direction = path.name, ""
    if number := re.match(r"(?:RSN|NGA_no_|NGA)[-_ ]?(\d{1,9})(?!\d)", path.name, re.IGNORECASE):
        return Label(("RSN", str(int(number[1]))), direction, int(number[1]))
    return Label((str(path.parent), stem.lower()), direction, from_name=True)
