"""A bounded memory for work that a moving slider would otherwise repeat."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakSet

T = TypeVar("T")

_LEAST_BYTES = 2**17  # that a value counts as, since not all can tell their size
_SPARE_BYTES = 2**28
_memories: WeakSet["Memory"] = WeakSet()
_lock = threading.RLock()


class Memory:
    """Values go in the order of their last use. One that has ``release`` is told when it goes.

    `usual_values` are enough for one user. More are kept, for a class that shares a dataset, while
    all of the process's memories together are small.
    """

    def __init__(self, usual_values: int, most_bytes: int) -> None:
        self._usual_values, self._most_bytes = usual_values, most_bytes
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._sizes: dict[Hashable, int] = {}
        self._bytes = 0
        with _lock:
            _memories.add(self)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        with _lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = compute()
        size = max(_size(value), _LEAST_BYTES)
        with _lock:
            self._bytes += size - self._sizes.get(key, 0)
            self._values[key], self._sizes[key] = value, size
            while len(self._values) > 1 and self._is_full():
                oldest, forgotten = self._values.popitem(last=False)
                self._bytes -= self._sizes.pop(oldest)
                getattr(forgotten, "release", lambda: None)()
        return value

    def _is_full(self) -> bool:
        if self._bytes > self._most_bytes:
            return True
        is_spare = len(self._values) > self._usual_values
        return is_spare and sum(memory._bytes for memory in _memories) > _SPARE_BYTES


def _size(value: Any) -> int:
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if isinstance(value, dict):
        return _size(list(value.values()))
    return sum(map(_size, value)) if isinstance(value, tuple | list) else 0
