"""Numbers, titles and cautions, as every table writes them."""

from collections.abc import Sequence

from fragdash.notes import Code, Note

NO_VALUE = "–"
_ABOUT_THE_RUNS = (Code.FEW_RUNS, Code.COLLAPSES_ADDED)


def number(value: float | None, digits: int = 3) -> str:
    """Significant digits, with trailing zeros, and an exponent only for the very small or large.

    >>> [number(x) for x in (0.35, 1234.5, 0.00001234, None)]
    ['0.350', '1,230', '1.23e-05', '–']
    """
    if value is None:
        return NO_VALUE
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10 ** (digits - 1) <= rounded < 1e7 else f"{value:#.{digits}g}"


def interval(low: float | None, high: float | None, digits: int = 3) -> str:
    if low is None or high is None:
        return (
            NO_VALUE
            if low is high
            else f"{'above' if low else 'below'} {number(low or high, digits)}"
        )
    return f"{number(low, digits)} to {number(high, digits)}"


def percent(share: float | None, sign: str = "", digits: int = 1) -> str:
    if share is not None and share >= 10:
        return f"{number(1 + share, 2)} times"
    return NO_VALUE if share is None else f"{share:{sign}z,.{digits}%}".replace("-", "−")


def title_of(label: str) -> str:
    return label[:1].upper() + label[1:] if label.startswith(("state", "failure")) else label


def shared_cautions(notes: Sequence[Sequence[Note]]) -> tuple[str, list[str]]:
    """Those to give just once, as they are about the runs or every row has them; and the rest."""
    shared = dict.fromkeys(
        note
        for own in notes
        for note in own
        if note.code in _ABOUT_THE_RUNS or (len(notes) > 1 and all(note in row for row in notes))
    )
    return " ".join(shared), [" ".join(n for n in own if n not in shared) for own in notes]
