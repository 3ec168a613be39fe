"""A bounded memory for work that a moving slider would otherwise repeat."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memory:
    """Values go in the order of their last use. One that has ``release`` is told when it goes."""

    def __init__(self, most_values: int, most_bytes: int) -> None:
        self._most_values, self._most_bytes = most_values, most_bytes
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._sizes: dict[Hashable, int] = {}
        self._lock = threading.Lock()

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = compute()
        with self._lock:
            self._values[key], self._sizes[key] = value, getattr(value, "nbytes", 0)
            while len(self._values) > 1 and self._is_full():
                oldest, forgotten = self._values.popitem(last=False)
                del self._sizes[oldest]
                getattr(forgotten, "release", lambda: None)()
        return value

    def _is_full(self) -> bool:
        return len(self._values) > self._most_values or sum(self._sizes.values()) > self._most_bytes
