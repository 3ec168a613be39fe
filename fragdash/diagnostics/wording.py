"""Numbers and lists as they stand in a sentence."""

from collections.abc import Sequence


def rounded(value: float) -> str:
    """To two digits, without an exponent at usual sizes.

    >>> rounded(0.4567), rounded(1234)
    ('0.46', '1200')
    """
    return f"{float(f'{value:.2g}'):g}"


def listed(items: Sequence[str]) -> str:
    """With "and" before the last.

    >>> listed(["a"]), listed(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
