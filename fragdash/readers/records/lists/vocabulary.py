"""What the name of a file, or the heading of a column, says that it holds."""

import re
from enum import Enum, auto
from pathlib import PurePosixPath


class Meaning(Enum):
    STEP = auto()
    RATE = auto()
    COUNT = auto()
    FACTOR = auto()
    OTHER = auto()  # known, and of no use here
    UNKNOWN = auto()


_PHRASES = {  # the first that fits decides
    Meaning.COUNT: r"npts?|n ?steps|num(ber)? ?(of )?(steps|samples)|\w*points|nsamples",
    Meaning.OTHER: r"analysis|solver|output",
    Meaning.STEP: r"dts?(file|list)?|\w*time ?(step|incr|interval)\w*|delta( ?t)?|step ?sizes?"
    r"|sampl\w* (interval|period|time|step)s?",
    Meaning.RATE: r"sampl\w* ?(rate|freq)\w*|fs|sps",
    Meaning.FACTOR: r"sfs?|scal(e|es|ing)|\w*factors?",
}
_OTHER = r"dur\w*|pg[avd]s?|sa|sd|ims?|imls?|periods?|damping|zeta|drifts?|weights?|mag\w*|prob\w*"
# Words that say what kind of file this is, rather than which record or suite it belongs to.
_KIND = re.compile(
    r"dts?|delta|t|th|times?|steps?|timesteps?|dtfile|acc|accs|accel\w*|sorted|eq|gmr?s?|ground"
    r"|motions?|records?|histor(y|ies)|files?|(file)?names?|list|info|values?|vectors?|num|points"
    r"|npts"
)
_COMPONENT = re.compile(
    r"(?:^| )(?:(?:h |comp |dir )?(?P<number>[12])|(?P<axis>[xy])|v|z|vert\w*)$"
)
_WORD = re.compile(r"\d+|[A-Z]+(?=[A-Z][a-z]{2})|[A-Z]*[^\W\d_A-Z]+|[A-Z]+")


def words(text: str) -> list[str]:
    """
    >>> words("SortedEQFile_(0120)"), words("GMTimeSteps")
    (['sorted', 'eq', 'file', '120'], ['gm', 'time', 'steps'])
    """
    return [word.lower().lstrip("0") or "0" for word in _WORD.findall(text)]


def stem(name: str) -> str:
    """A file's name without folder and extension. The end of ``SF_1.25`` is no extension."""
    return re.sub(r"(?<=.)\.[A-Za-z]\w{0,4}$", "", PurePosixPath(name).name)


def meaning_of(text: str) -> Meaning:
    spaced = " ".join(words(text.replace("Δ", "delta ")))
    for meaning, phrase in (*_PHRASES.items(), (Meaning.OTHER, _OTHER)):
        if re.search(rf"\b(?:{phrase})\b", spaced):
            return meaning
    return Meaning.UNKNOWN


def meaning_of_file(name: str) -> Meaning:
    """By its name, or else by its folder's."""
    path = PurePosixPath(name)
    meaning = meaning_of(path.name)
    # A folder such as dts/ or pga/ says what it holds, where Sa_0.5/ names a stripe.
    if meaning is Meaning.UNKNOWN and all(map(str.isalpha, words(path.parent.name))):
        return meaning_of(path.parent.name)
    return meaning


def subject(text: str) -> tuple[str, ...]:
    """The words that say which record or suite is meant.

    >>> subject("DtFile_(12)") == subject("SortedEQFile_(12)") == ("12",)
    True
    """
    return tuple(word for word in words(text) if not _KIND.fullmatch(word))


def split_component(text: str) -> tuple[tuple[str, ...], int | None]:
    """The subject without a closing mark such as H1, and that mark: 0, 1, or 2 for a vertical."""
    spaced = " ".join(subject(text))
    mark = _COMPONENT.search(spaced)
    if mark is None:
        return subject(text), None
    position = {"1": 0, "x": 0, "2": 1, "y": 1}.get(mark["number"] or mark["axis"], 2)
    return tuple(spaced[: mark.start()].split()), position
