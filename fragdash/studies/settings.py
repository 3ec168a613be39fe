"""Every choice that shapes a view of a dataset, as plain values."""

from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Self

from fragdash.declared import Choice, Declared, Number, Setting, Switch, Text, setting
from fragdash.errors import InputError
from fragdash.estimators import METHODS, BinnedMonteCarlo, Bootstrap, Estimator, KernelDensity
from fragdash.estimators.dispersion import ADDED_BETA
from fragdash.estimators.registry import USUAL_METHODS
from fragdash.limits import MAX_THRESHOLDS
from fragdash.ranges import require_type
from fragdash.risk.hazard import Hazard, PowerLaw, hazard_from_dict, hazard_to_dict
from fragdash.risk.loss_ratios import LOSS_RATIOS, REPLACEMENT_VALUE
from fragdash.studies.appearance import Display, Presentation
from fragdash.thresholds import Threshold, as_thresholds

# The groups of settings within a study's, by the name under which each is stored.
GROUPS: dict[str, type] = {
    **METHODS,
    "bootstrap": Bootstrap,
    "display": Display,
    "presentation": Presentation,
}


def _threshold_from_text(text: str) -> Threshold:
    name, _, value = text.rpartition("=")
    return Threshold(float(value), name)


def _power_law_from_text(text: str) -> PowerLaw:
    k0, k = text.split(",")
    return PowerLaw(float(k0), float(k))


@dataclass(frozen=True)
class Settings(Declared):
    """Every setting of the page, and of ``fragdash fit``.

    Args:
        thresholds: As for `fit`. With none, the data suggest some.
        methods: Their keys. By default, those of the five that apply.
        bmcs, kde, other_estimators: The settings of the methods.
        bootstrap, display: How the bands are made, and how the curves are drawn.
        hazard, hazard_file: For annual rates, with the name of the file that it came from.
        inspect: The IM at which the assumptions are examined.
        second_im, slice_at: The other axis of a surface, and its value along the slice.
        focus: The threshold of the assumptions and the surface, from 1.
        added_beta: Modelling dispersion, which every curve, rate and loss then includes.
        loss_ratios, replacement_value: As for `assess_loss`.
        sufficiency: The table's columns against which each IM is tested.
        read_at: The IM at which the page and a report give the damage states.
        hazard_confirmed: That a hazard which does not state its IM or unit has the data's.
        presentation: What a figure holds, and what heads a report.

    >>> Settings({"Slight": 0.7}, methods=["kde", "mle"])
    Settings(thresholds=(Threshold(value=0.7, name='Slight'),), methods=('mle', 'kde'))
    """

    thresholds: tuple[Threshold, ...] = setting((), Setting(
        "Thresholds", "A run fails when its demand reaches the threshold, which is in the demand's "
        "own unit. By default they suit the data.",
        key="threshold", repeats=True, form="[NAME=]X", from_text=_threshold_from_text,
    ))  # fmt: skip
    methods: tuple[str, ...] = setting(USUAL_METHODS, Choice(
        "A method", "The methods to fit, where they apply.",
        {key: method.label for key, method in METHODS.items()}, key="method", repeats=True,
    ))  # fmt: skip
    bmcs: BinnedMonteCarlo = BinnedMonteCarlo()
    kde: KernelDensity = KernelDensity()
    bootstrap: Bootstrap = Bootstrap()
    display: Display = Display()
    hazard: Hazard | None = setting(None, Setting(
        "Power law", "Adds annual rates under the hazard K0 * IM^-K.",
        key="power-law", unset="none", form="K0,K", from_text=_power_law_from_text,
    ))  # fmt: skip
    hazard_file: str = ""
    inspect: float | None = setting(None, Number(
        "IM", "The intensity at which the assumptions are examined, on the page or in a report.",
        key="inspect", unset="auto",
    ))  # fmt: skip
    second_im: str | None = setting(None, Text(
        "Second IM", "The intensity measure along the other axis of a fragility surface.",
        key="second-im", unset="auto", form="COL",
    ))  # fmt: skip
    slice_at: float | None = setting(None, Number(
        "Slice", "The value of the second IM along which the surface is cut.",
        key="slice", unset="auto",
    ))  # fmt: skip
    focus: int = setting(1, Number(
        "Threshold", "Which threshold the assumptions, the risk's chart and the surface are about.",
        (1, MAX_THRESHOLDS), whole=True, key="focus",
    ))  # fmt: skip
    added_beta: float = setting(0.0, ADDED_BETA)
    loss_ratios: tuple[float, ...] = setting((), LOSS_RATIOS)
    replacement_value: float | None = setting(None, REPLACEMENT_VALUE)
    sufficiency: tuple[str, ...] = setting((), Text(
        "Sufficiency", "A column, such as magnitude, that a good IM leaves nothing to explain.",
        key="sufficiency", repeats=True, form="COL",
    ))  # fmt: skip
    read_at: float | None = setting(None, Number(
        "Read at", "The IM at which the page and a report give each damage state's probability.",
        key="read-at", unset="auto",
    ))  # fmt: skip
    hazard_confirmed: bool = setting(False, Switch(
        "The hazard is for the data's IM, in its unit", "Clears the warnings that come from a "
        "hazard file which does not say so itself.", key="confirm-hazard",
    ))  # fmt: skip
    presentation: Presentation = Presentation()
    other_estimators: tuple[Estimator, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "thresholds", as_thresholds(self.thresholds))
        super().__post_init__()
        object.__setattr__(self, "methods", tuple(key for key in METHODS if key in self.methods))
        for name, kind in GROUPS.items():
            require_type(name, self.group(name), kind, f"Write it as {kind.__name__}(...).")
        if not isinstance(self.hazard, Hazard | None) or not isinstance(self.hazard_file, str):
            raise InputError("The hazard is a HazardCurve or a PowerLaw, and its file a name.")

    def __repr__(self) -> str:
        changed = (f.name for f in fields(self) if getattr(self, f.name) != f.default)
        return f"Settings({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"

    @property
    def focused(self) -> Threshold:
        return self.thresholds[min(self.focus, len(self.thresholds)) - 1]

    def group(self, name: str) -> Any:
        """One of `GROUPS`."""
        others = (estimator for estimator in self.other_estimators if estimator.key == name)
        return getattr(self, name) if hasattr(self, name) else next(others, GROUPS[name]())

    def with_group(self, name: str, group: Any) -> Self:
        if hasattr(self, name):
            return replace(self, **{name: group})
        groups = (group if key == name else self.group(key) for key in METHODS)
        changed = (g for g in groups if not hasattr(self, g.key) and g != type(g)())
        return replace(self, other_estimators=tuple(changed))

    def estimator(self, method: str) -> Estimator:
        """A method with its settings."""
        return self.group(method)

    def to_dict(self) -> dict[str, Any]:
        values = asdict(replace(self, hazard=None)) | {"hazard": hazard_to_dict(self.hazard)}
        del values["other_estimators"]
        return values | {estimator.key: asdict(estimator) for estimator in self.other_estimators}  # type: ignore[call-overload]

    @classmethod
    def from_dict(cls, values: Any) -> Self:
        """The inverse of `to_dict`. A setting that is missing takes its default."""
        try:
            plain = {
                f.name: values[f.name]
                for f in fields(cls)
                if f.name in values.keys() - GROUPS.keys()
            }
            plain["thresholds"] = [Threshold(**item) for item in plain.get("thresholds", ())]
            plain["hazard"] = hazard_from_dict(plain.get("hazard"))
            settings = cls(**plain)
            for name in GROUPS.keys() & values.keys():
                settings = settings.with_group(name, GROUPS[name](**values[name]))
        except (TypeError, AttributeError, KeyError, OverflowError) as error:
            raise InputError(f"The stored settings are damaged ({error}).") from None
        return settings
