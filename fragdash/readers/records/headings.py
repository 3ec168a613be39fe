"""The directions that head the columns of a text file."""

import re
from collections.abc import Sequence

from fragdash.quantities import ACCELERATION_SPELLING
from fragdash.readers.records.directions import is_direction, is_vertical

_BESIDE_A_DIRECTION = re.compile(
    r"^.*:|[(\[](?![a-z]-?[a-z12][)\]])[^)\]]*[)\]]"  # a title; brackets, unless as in "Acc (NS)"
    rf"|(?<![a-z])(?:{ACCELERATION_SPELLING}"
    r"|comp(?:onent)?|dir(?:ection)?|deg|in|ms|sec)(?![a-z])"
    r"|(?<![a-z])(?:acc(?:el(?:eration)?)?|a(?=[xyz_]))",
    re.IGNORECASE,
)
_SPELT_OUT = {"NORTH-SOUTH": "N-S", "EAST-WEST": "E-W", "UP-DOWN": "U-D", "SOUTH": "S", "WEST": "W"}
HEADING_LINES = 3  # a row of units or a rule may stand between the headings and the values
_MOST_TIME_WORDS = 3


def column_directions(header: Sequence[str], count: int, *, after_time: bool) -> list[str] | None:
    """The directions of ``count`` columns, if a line above them gives one recording's.

    >>> column_directions(["Time (s), acc_NS (g), acc_UD (g)"], 2, after_time=True)
    ['NS', 'UD']
    """
    for line in reversed(header[-HEADING_LINES:]):
        found = re.findall(r"[^\W_]+(?:-[^\W_]+)?", _BESIDE_A_DIRECTION.sub(" ", line).upper())
        words = [_SPELT_OUT.get(word, word) for word in found]
        time_words, directions = words[:-count], words[-count:]
        if (
            len(directions) == count
            and len(time_words) <= (_MOST_TIME_WORDS if after_time else 0)
            and not any(is_direction(word) for word in time_words if word not in ("T", "S"))
            and _make_one_recording(directions)
        ):
            return directions
    return None


def _make_one_recording(directions: Sequence[str]) -> bool:
    verticals = [word for word in directions if is_vertical(word)]
    # Columns 1, 2 and 3 are merely numbered, and "x v" may be displacement and velocity.
    numbered = any(word.isdigit() and int(word) in range(1, 10) for word in directions)
    symbols = len(directions) < 3 and any(len(word) == 1 for word in verticals)
    return (
        all(map(is_direction, directions))
        and len(set(directions)) == len(directions)
        and len(verticals) <= 1
        and len(directions) - len(verticals) <= 2
        and not (numbered or symbols)
    )
