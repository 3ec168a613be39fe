"""What engineers call their columns, and the words they put where a number should be."""

import re
import unicodedata
from functools import lru_cache

from fragdash.quantities import LENGTH_SPELLING, parse_quantity, unit_named, unit_of


def _any(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.split())})\b".replace("_", " "))


# Headings. An underscore here stands for the space between two words.
_INTENSITY = _any(r"""imls? ims? intensit\w* intensidad\w* pg[avd] p?s[avd] sat saavg avgsa arias
    ia cav asi fiv housner spectral ground_(?:acc|vel|disp)\w*""")
_DEMAND = _any(r"""\w*drifts? edps? demands? [mpr]?a?x?is?drs? [mpr]?a?x?sdrs? mid mrdr rdr disp\w*
    deform\w* deflection rotations? ductility pfa pfv floor_acc\w* roof_acc\w* strain curvature
    theta\w* θ\w* response damage_index dcr deriv[ae]s? desplazamiento spostamento settlement""")
_FAILURES = _any(r"collapses? collapsed fail(?:s|ed|ures?)? exceed\w* ncol\w* nfail\w* damaged")
_TRIALS = _any(r"""trials analyses runs total simulations records motions gms ngms? samples
    buildings ^n$ ^num$ ntot\w*""")
_FRACTION = _any(r"fraction share ratio prob\w* percent\w* rate likelihood cdf p pf")
_OUTCOME = _any(
    r"outcomes? state ds damage damaged grade result collapsed? fail(?:ed|ure)? exceed\w*"
)
_COLLAPSE = re.compile(
    r"(?:is |has )?(?:collapsed?|col[al]+ps[oe])(?: (?:flag|indicator|case|y n))?"
)
_STATUS = _any(r"status (?:non|un)?converg\w* conv ok success\w* finished completed")
_RECORD = _any(r"records? rec gms? motions? rsn eqs? earthquakes? accelerogram registro gmid")
_WEIGHT = _any(r"weights? wt")
_INDEX = re.compile(r"|index|idx|id|no|nr|i|row|(?:run|case|analysis)(?: id| no)?|unnamed \d+")
_NOT_A_SIZE = _any(r"id no name file period periods scale factor sf")

# Cells.
MISSING = frozenset(
    ["", "-", "--", "---", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "<na>",
     "-nan(ind)", "nan(ind)", "-1.#ind", "1.#qnan", "null", "none", "missing", "#n/a", "#nv",
     "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"]
)  # fmt: skip
COLLAPSED = frozenset(
    ["collapse", "collapsed", "collapses", "c", "col", "coll", "colapso", "collasso", "kollaps",
     "effondrement", "dynamic instability", "instability", "unstable", "倒塌"]
)  # fmt: skip
FINISHED = frozenset(
    ["finished", "ok", "converged", "success", "successful", "succeeded", "done", "complete",
     "completed", "pass", "passed", "normal", "stable", "standing", "survived", "no collapse",
     "non collapse", "not collapsed", "elastic", "screened"]
)  # fmt: skip
YES = frozenset(["true", "yes", "y", "t", "x", "wahr", "vrai", "verdadero", "vero", "ja", "si"])
NO = frozenset(["false", "no", "n", "f", "falsch", "faux", "falso", "nein"])
FAILED = frozenset(["fail", "failed", "failure", "exceeded", "damaged"])
SURVIVED = frozenset(["nc", "safe", "survive", "survival", "intact", "undamaged", "not exceeded"])
_KNOWN = MISSING | COLLAPSED | FINISHED | YES | NO | FAILED | SURVIVED
_UNCONVERGED = re.compile(
    r"(?:did )?(?:not?|non|un) ?conv\w*|diverge\w*|fail(?:ed|ure)?(?: to converge)?|error|dnc"
    r"|convergence (?:fail\w*|error)|crash(?:ed)?|timed? ?out|aborted"
)
_BOUND = re.compile(r"[<>≤≥]=? ?[.,]?\d[\d.,]*(?: ?\S{1,5})?")  # a capacity, such as ">1.5 g"
_SUMMARY = re.compile(
    r"(?:(?:geo|geometric|log|grand|sub) ?)?(?:mean|average|avg|median|total|sum|count|"
    r"max(?:imum)?|min(?:imum)?|std?\.? ?(?:dev\w*)?|standard deviation|sigma|beta|cov|variance|"
    r"dispersion|\d+(?:th)? ?(?:%|percentile)|mittelwert|summe|moyenne|media|promedio)"
    r"\.?(?: (?:values?|drift|demand|edp|im|of all))? ?[:=]?"
)
_OTHER_UNIT = re.compile(  # than those of known size
    r"[(\[].*[)\]]|:?[-–—]+:?|[%°]|m?rad|deg|s|sec|hz|k?n|kn ?m|kips?|[kmg]pa|ratio|units?:?|"
    rf"percent|1/(?:yr|year|m)|years?|yrs?|(?:km|{LENGTH_SPELLING})(?:/{LENGTH_SPELLING})?|km/s",
    re.IGNORECASE,
)


@lru_cache(maxsize=8192)
def words_of(name: str) -> str:
    """A heading as lower-case words, without its unit or accents.

    >>> words_of("allSaT1 (g)"), words_of("GM1_x_Dérive")
    ('all sa t 1', 'gm 1 x derive')
    """
    text = unicodedata.normalize("NFKD", without_unit(name)[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text.lower()))


def without_unit(name: str) -> str:
    if not unit_of(name):
        return name
    return name[: max(name.rfind("("), name.rfind("["))].strip() or name


def is_intensity(name: str) -> bool:
    words = words_of(name)
    named = parse_quantity(name).kind or _INTENSITY.search(words)
    spectral = "spectral" in words or "ground" in words
    return bool(named and not _NOT_A_SIZE.search(words) and (spectral or not is_demand(name)))


def is_size(name: str) -> bool:
    return not _NOT_A_SIZE.search(words_of(name))


def is_demand(name: str) -> bool:
    words = words_of(name)
    return bool(_DEMAND.search(words)) and not re.search("spectral|ground|limit|threshold", words)


def is_failures(name: str) -> bool:
    return bool(_FAILURES.search(words_of(name))) and not _FRACTION.search(words_of(name))


def is_trials(name: str) -> bool:
    return bool(_TRIALS.search(words_of(name))) and not is_failures(name)


def is_outcome(name: str) -> bool:
    return bool(_OUTCOME.search(words_of(name))) and not _FRACTION.search(words_of(name))


def is_collapse_flag(name: str) -> bool:
    return bool(_COLLAPSE.fullmatch(words_of(name)))


def is_status(name: str) -> bool:
    return bool(_STATUS.search(words_of(name)))


def is_record(name: str) -> bool:
    return bool(_RECORD.search(words_of(name))) and not (is_intensity(name) or is_demand(name))


def is_weight(name: str) -> bool:
    return bool(_WEIGHT.search(words_of(name)))


def is_index(name: str) -> bool:
    return bool(_INDEX.fullmatch(words_of(name)))


def is_unnamed(name: str) -> bool:
    return bool(re.fullmatch(r"Column \d+", without_unit(name)))


def is_result(name: str) -> bool:
    return is_demand(name) or is_outcome(name) or is_failures(name)


def is_logarithm(name: str) -> bool:
    return bool(re.search(r"\b(?:ln|log)(?:im|sa|pg[av]|edp)?\b(?! ?norm)", words_of(name)))


def without_logarithm(name: str) -> str:
    """
    >>> without_logarithm("ln(Sa(1 s)) (g)"), without_logarithm("log10_PGA")
    ('Sa(1 s) (g)', 'PGA')
    """
    mark = r"(?i)(?<![a-z])(?:ln|log(?:10|e\b)?)[ _]*"
    wrapped = re.sub(mark + r"\(((?:[^()]|\([^()]*\))*)\)", r"\1", name)
    return re.sub(mark, "", wrapped).strip(" _") or "IM"


def is_unit(cell: str) -> bool:
    return bool(unit_named(cell) or _OTHER_UNIT.fullmatch(cell))


def word_of(cell: str) -> str:
    """A cell in the form that the sets of words here use."""
    text = unicodedata.normalize("NFKC", cell).strip().casefold()
    if text in MISSING:
        return text
    return " ".join(text.replace("_", " ").replace("-", " ").split()).strip(" .!*")


def record_key(label: str) -> str:
    """The same for ``GM1``, ``gm 1`` and ``GM_01``."""
    return " ".join(re.findall(r"[^\W\d_]+|[1-9]\d*|0(?!\d)", label.casefold()))


def is_unconverged(word: str) -> bool:
    return bool(_UNCONVERGED.fullmatch(word))


def is_summary(word: str) -> bool:
    return bool(_SUMMARY.fullmatch(word))


def stands_for_a_value(word: str) -> bool:
    return word in _KNOWN or is_unconverged(word) or bool(_BOUND.fullmatch(word))


def names_a_record(name: str) -> bool:
    """Whether a heading such as ``GM12`` or ``RSN763 drift`` stands for one ground motion."""
    return bool(_RECORD.search(words_of(name)) and re.search(r"\d", name))


def is_fraction(name: str) -> bool:
    """Whether a heading speaks of a share of runs, which is no demand."""
    return bool(_FRACTION.search(words_of(name).replace("ratio", "")))
