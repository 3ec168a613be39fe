"""Tells one history, written several values a line, from histories side by side."""

import numpy as np

from fragdash.dataset import Floats

_FEWEST_ROWS = 6
_LARGEST_CHANGE_RATIO = 0.8
_LEAST_CORRELATION = 0.3


def runs_row_by_row(table: Floats) -> bool:
    """Whether each value follows on from the one before it in reading order.

    In one history, a value is nearer to the next one, even across the end of a line, than to
    the one below it, which comes several steps later. In columns the one below is the next.

    >>> history = np.sin(np.arange(300) / 5)
    >>> runs_row_by_row(history.reshape(-1, 3)), runs_row_by_row(history.reshape(3, -1).T)
    (True, False)
    """
    if len(table) < _FEWEST_ROWS or not table.any():
        return False
    table = table / np.abs(table).max()
    table = table - table.mean()
    here, below = table[:-1], table[1:]
    following = np.column_stack([here[:, 1:], below[:, 0]])
    along, down = _size(following - here), _size(below - here)
    unrelated = _size(here) ** 2 + _size(following) ** 2  # what along² is at no correlation
    return bool(
        along.max() < _LARGEST_CHANGE_RATIO * down.min()
        and (along**2 < (1 - _LEAST_CORRELATION) * unrelated).all()
    )


def _size(columns: Floats) -> Floats:
    return np.linalg.norm(columns, axis=0)
