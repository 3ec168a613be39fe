"""What a heading says of a hazard's values, and those values as annual rates."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.readers.tables.wording import quoted

YEARS_SETTING = "hazard-years"

Measure: TypeAlias = Literal["rate", "period", "probability", ""]

_YEAR = r"(?:y|yrs?|years?|a|ans?|annees?|anos?|ann[io]|annum|jahr(?:en?)?)(?![a-z])"
_NUMBER = r"(?<![\d.,])(?:[1-9]\d{0,2}(?:[, ]000)+|\d+(?:[.,]\d{1,2})?)(?![\d.,])"
_TIME = re.compile(
    rf"(?P<per>(?:per|/) ?)?(?P<years>{_NUMBER})[ -]*{_YEAR}"
    rf"|(?:\bt|time) ?= ?(?P<labelled>[1-9]\d+)(?![\d.,]| ?(?:s\b|sec|hz))"  # not Sa(T=1.0)
)
_PER_YEAR = re.compile(
    rf"(?:per|par|pro|por|/) ?{_YEAR}|\b(?:y|yr|year|a) ?\^? ?-1\b|1 ?/ ?(?:t_?r?|rp|return)\b"
)
_ANNUAL = re.compile(r"ann?u[ae]|yearly|jahrlich|\b(?:aep|apoe|ape)\b|\bin (?:a|one) year")
_PROBABILITY = re.compile(r"prob|chance|wahrscheinlich|\b(?:po ?es?|pe|aep|apoe|ape)\b")
_EXCEEDANCE = re.compile(r"exce+d|superamento|depassement|\bp\b")
_RATE = re.compile(
    r"(?<!mode)(?<!cele)rate|fre[qc]u|freq|lambda|λ|\b(?:ma[fr]e?|mafoe|af[eo]|afoe|tasa|taux)\b"
)
_PERIOD = re.compile(r"return|\b(?:rp|tr|mri|ari)\b|recurrence|retorno|ritorno|retour|wiederkehr")
_POWER_OF_TEN = re.compile(
    r"(?<![\d.])(?:10 ?(?:\^|\*\*|(?=-\d(?!\d)))[ ({]*|(?:1(?:\.0*)?|(?<![a-z]))e)"
    r"[-+]?(?P<exponent>\d{1,2})(?![\d.])"
    r"|(?:(?<![a-z])x|\*) ?(?:1(?P<zeros>0+|0{0,2}(?:[, ]000)+)|0[.,](?P<places>0*1))"
    r"(?![\d.,]| ?[\^*]|-\d)"
)
_PERCENT = re.compile(r"(?<![\d ]) *%|^%|\b(?:per ?cent(?:age)?|pct)\b")
# What would change the values' meaning, and is not read.
_UNREAD = re.compile(
    r"\b(?:log|ln|lg|non|not|cdf|pdf|density|incremental|hz|ka|kyrs?|myrs?|ppm|mille|scaled"
    r"|(?:hundred|thousand|million|decade|month|week|day|hour)s?|centur\w+|millenni\w+"
    r"|monthly|daily)\b|‰|(?:(?<![a-z])x|\*|\^|\bper) ?[\d.]|\de[-+]?\d|/ ?10"
    r"|[(\[] ?(?:10{2,}|0\.0*1) ?[)\]/]"
)
_HEAD_IT = (
    'Head it, for example, "Annual rate", "Annual rate (x 1e-4)", "Return period (years)" or '
    '"Probability in 50 years".'
)


@dataclass(frozen=True)
class Heading:
    name: str
    measure: Measure = ""  # empty if it is not understood
    years: float | None = None  # the time of a probability
    scale: float = 1.0  # multiplies the values
    unread: bool = False  # it holds a factor, a time or a transform that is not understood


def parse_heading(name: str) -> Heading:
    """Nothing is taken for an annual rate unless its words say so.

    >>> parse_heading("PoE_50yr (%)")
    Heading(name='PoE_50yr (%)', measure='probability', years=50.0, scale=0.01, unread=False)
    >>> parse_heading("MAFE (×10⁻⁴)").scale, parse_heading("Hazard").measure
    (0.0001, '')
    """
    text = _plain(name)
    powers = [_exponent(match) for match in _POWER_OF_TEN.finditer(text)]
    text = _POWER_OF_TEN.sub(" ; ", text)
    time = _TIME.search(text)
    years = _number(time["years"] or time["labelled"]) if time else None
    per_year = bool(_PER_YEAR.search(text))
    rest = _PER_YEAR.sub(" ", _TIME.sub(" ", text, count=1))
    words = " ".join(re.findall(r"[^\W\d]+", f"{_plain(_split_capitals(name))} {text}"))
    annual = per_year or bool(_ANNUAL.search(words))
    unread = len(powers) > 1 or any(form.search(rest) for form in (_UNREAD, _TIME))
    unread |= bool(_UNREAD.search(words))

    # "× 1e4" and "× 1e-4" are both written for one thing. Rates are small, and periods large.
    factor = 10.0 ** sum(powers)
    scale = (0.01 if _PERCENT.search(text) else 1) / factor
    if _PROBABILITY.search(words):
        return Heading(
            name, "probability", years if time else 1.0 if annual else None, scale, unread
        )
    if _RATE.search(words) or per_year or (annual and _EXCEEDANCE.search(words) and not time):
        if time and time["per"] and years:
            return Heading(name, "rate", None, scale / years, unread)
        # A "rate in 50 years" is a count to some, and a probability to others.
        if years not in (None, 1):
            return Heading(name, unread=unread, scale=scale)
        return Heading(name, "rate", None, scale, unread)
    if _PERIOD.search(words) or (
        not time and re.fullmatch(r"(?:t|time|period)?\W*y(?:ea)?rs?\W*", text)
    ):
        return Heading(name, "period", None, factor, unread or bool(time))
    if _EXCEEDANCE.search(words) and (time or not annual):
        return Heading(name, "probability", years, scale, unread)
    return Heading(name, scale=scale, unread=unread)


def _plain(name: str) -> str:
    """Lower case, without accents, and with 10⁻⁴ as 10^-4."""
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", r"^\g<0>", name[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()
    return re.sub(r"[\s_]+", " ", text.translate(str.maketrans("−–×·", "--**"))).strip()


def _split_capitals(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)


def _exponent(match: re.Match[str]) -> int:
    """Its size, without the sign."""
    if match["exponent"]:
        return int(match["exponent"])
    return match["zeros"].count("0") if match["zeros"] else len(match["places"])


def _number(text: str) -> float:
    return float(re.sub(r"[, ](?=000)", "", text).replace(",", "."))


def with_years(heading: Heading, years: float | None, where: str) -> Heading:
    """With the time that the user gave. Raises unless the values then have exactly one meaning."""
    name = f"{where}: {quoted(heading.name)}"
    if heading.unread:
        raise InputError(f"{name} is not understood. Give plain values. {_HEAD_IT}")
    if years is not None:
        stated = {"rate": "annual rates", "period": "return periods"}.get(heading.measure)
        if heading.years not in (None, years):
            stated = f"probabilities in {heading.years:g} years"
        if stated:
            raise InputError(
                f"{name} means {stated}, not probabilities in {years:g} years. "
                "Leave out the years, or correct the file.",
                settings=[YEARS_SETTING],
            )
        return replace(heading, measure="probability", years=years)
    if not heading.measure:
        raise InputError(
            f"{name} does not say what its values are. {_HEAD_IT} If they are probabilities, "
            "you can instead give their time in years.",
            settings=[YEARS_SETTING],
        )
    if heading.measure == "probability" and heading.years is None:
        raise InputError(
            f'{name} does not say in what time. Head it, for example, "Probability in 50 years" '
            'or "Annual rate", or give the probabilities\' time in years.',
            settings=[YEARS_SETTING],
        )
    return heading


def annual_rates_of(values: Floats, heading: Heading, where: str) -> tuple[Floats, list[Note]]:
    """For a heading from `with_years`. Arrivals are Poisson's: rate = −ln(1 − p) / years."""
    values, notes = values * heading.scale, []

    def note(text: str, *, warning: bool = False) -> None:
        notes.append(Note(text, Code.HAZARD_RATES, warning=warning, columns=[heading.name]))

    if heading.scale != 1:
        note(f"The values of {quoted(heading.name)} were multiplied by {heading.scale:g}.")
    if heading.measure == "rate":
        return values, notes
    if heading.measure == "period":
        return 1 / values, notes
    assert heading.years is not None
    if heading.scale == 1 and (values > 1.5).any():  # more than rounding could add
        note(f"{quoted(heading.name)} has values above 1, so was read in percent.", warning=True)
        values = values / 100
    if (values > 1).any() or not 1e-6 < heading.years < 1e9:
        raise InputError(
            f"{where}: probabilities must be from 0 to 1, or to 100%, in a time above zero."
        )
    note(f"Probabilities in {heading.years:g} years were converted to annual rates.")
    with np.errstate(divide="ignore"):
        return -np.log1p(-values) / heading.years, notes
