"""A sum of money as people type it. A number box would take 2,000,000 for 2."""

import re

from fragdash.errors import InputError

_FORMS = (  # each with its thousands separator, and then its decimal mark
    (r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", ",", "."),
    (r"[1-9]\d{0,2}((\.\d{3}){2,}|(\.\d{3})+(?=,))(,\d+)?", ".", ","),
    (r"(?![1-9]\d{0,2}\.\d{3}$)\d*\.?\d+([eE][-+]?\d+)?", "", "."),
    (r"\d+,\d{1,2}", "", ","),
)


def read_amount(text: str) -> float | None:
    """None for an empty box. 1.500 could be either of two sums, so it is refused.

    >>> [read_amount(text) for text in ("2,000,000", "750,000", "1.500.000", "1 200,50", "2.5")]
    [2000000.0, 750000.0, 1500000.0, 1200.5, 2.5]
    """
    if not (bare := re.sub(r"[\s'’]", "", text)):
        return None
    for form, separator, mark in _FORMS:
        if re.fullmatch(form, bare, re.ASCII):
            return float(bare.replace(separator, "").replace(mark, "."))
    raise InputError(
        f'"{text[:40]}" is not clear as a sum. Write it as 1500000 or 1,500,000, with no currency.'
    )


def amount_text(amount: float | None) -> str:
    """`read_amount` gives it back."""
    text = "" if amount is None else f"{amount:,.15g}"
    return text + "0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text
