"""OpenSees's Tcl commands in the words of OpenSeesPy, where the two differ."""

from collections.abc import Callable
from itertools import count
from typing import Any

from fragdash.errors import InputError
from fragdash.simulation.model import OWN_TAG, OpenSees

_BEAM_OPTIONS = ("-mass", "-cMass", "-iter")
# OpenSees passes over an option that it does not know, so those of the usual elements are checked.
_OPTIONS = {
    "elasticBeamColumn": ("-mass", "-cMass", "-alpha", "-d", "-release", "-releasez", "-releasey"),
    "zeroLength": ("-mat", "-dir", "-dof", "-orient", "-doRayleigh", "-dampMats"),
    "forceBeamColumn": _BEAM_OPTIONS,
    "dispBeamColumn": _BEAM_OPTIONS,
    **dict.fromkeys(("truss", "Truss", "corotTruss"), ("-rho", "-cMass", "-doRayleigh")),
}
_OLDER_NAMES = {
    "model": dict.fromkeys(("BasicBuilder", "basicBuilder", "Basic"), "basic"),
    "section": {"fiberSec": "Fiber"},
    "patch": {"quadr": "quad"},
    "geomTransf": {"LinearWithPDelta": "PDelta"},
    "timeSeries": {"Series": "Path"},
    "element": {"nonlinearBeamColumn": "forceBeamColumn", "elasticBeam": "elasticBeamColumn"},
}


class Translator:
    """``split`` makes a list of a Tcl word."""

    def __init__(self, ops: OpenSees, split: Callable[[str], tuple[str, ...]]) -> None:
        self._ops, self._split = ops, split
        self._tags = count(OWN_TAG // 2)  # for what Tcl writes inline, and OpenSeesPy apart

    def call(self, name: str, *texts: str) -> Any:
        words = [
            _typed(word)
            for text in texts
            for word in (self._split(text) if name == "element" else [text])
        ]
        if words and isinstance(words[0], str):
            words[0] = _OLDER_NAMES.get(name, {}).get(words[0], words[0])
        match name, words:
            case "wipe", _:
                words = []
            case "eigen", _:
                words = [word for word in words if word not in ("frequency", "generalized")]
            case "pattern", ["Plain", tag, str(series), *rest]:
                words = ["Plain", tag, self._inline_series(series), *rest]
            case "element", _:
                words = self._element(words)
        return getattr(self._ops, name)(*words)

    def _inline_series(self, text: str) -> int:
        (kind, *options), tag = self._split(text), next(self._tags)
        self.call("timeSeries", kind, str(tag), *options)
        return tag

    def _element(self, words: list[Any]) -> list[Any]:
        kind = words[0]
        if kind in ("forceBeamColumn", "dispBeamColumn"):
            words = [*words[:4], *self._beam(kind, words[4:])]
        elif kind == "beamWithHinges":
            words = ["forceBeamColumn", *words[1:4], *self._beam_with_hinges(words[4:])]
        known = _OPTIONS.get(words[0])
        if known and (odd := [w for w in words[1:] if isinstance(w, str) and w not in known]):
            raise InputError(
                f'"{odd[0]}" is not understood in a {kind}. It takes {", ".join(known)}.'
            )
        return words

    def _beam(self, kind: str, words: list[Any]) -> list[Any]:
        """Its words after the nodes become the transformation, the integration and the options."""
        rule = "Lobatto" if kind == "forceBeamColumn" else "Legendre"
        if "-integration" in words:
            at = words.index("-integration")
            rule, words = words[at + 1], words[:at] + words[at + 2 :]
        plain, options = _before_options(words)
        match plain, options:
            case [int(points), int(section), int(transformation)], _:
                return [transformation, self._integration(rule, section, points), *options]
            case [int(points)], ["-sections", *rest]:
                return [
                    rest[points],
                    self._integration(rule, points, *rest[:points]),
                    *rest[points + 1 :],
                ]
            case [int(transformation), str(rule), *rest], _:
                return [transformation, self._integration(rule, *rest), *options]
        raise InputError(
            f"This form of {kind} is not understood. Give its points, section and transformation."
        )

    def _beam_with_hinges(self, words: list[Any]) -> list[Any]:
        plain, options = _before_options(words)
        self._ops.section("Elastic", inside := next(self._tags), *plain[4:-1])
        return [plain[-1], self._integration("HingeRadau", *plain[:4], inside), *options]

    def _integration(self, rule: str, *arguments: Any) -> int:
        self._ops.beamIntegration(rule, tag := next(self._tags), *arguments)
        return tag


def _before_options(words: list[Any]) -> tuple[list[Any], list[Any]]:
    is_option = [isinstance(word, str) and word.startswith("-") for word in words]
    first = is_option.index(True) if any(is_option) else len(words)
    return words[:first], words[first:]


def _typed(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
