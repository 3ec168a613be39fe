"""The JSON that ``fragdash fit`` prints of damage, loss and comparisons."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fragdash.diagnostics.comparison import Ratio, Saving
from fragdash.studies.decisions import Compared, Consequences, Decisions


def decisions_as_json(decisions: Decisions) -> dict[str, Any]:
    return {
        "comparisons": [item for each in decisions.comparisons for item in _differences(each)],
        "damage": [item for each in decisions.consequences for item in _damage(each)],
        "losses": [_loss(each) for each in decisions.consequences if each.loss],
    }


def _differences(compared: Compared) -> Iterator[dict[str, Any]]:
    comparison = compared.comparison
    for difference in comparison.differences:
        yield {
            "case": compared.case.name,
            "against": compared.against.name,
            "method": comparison.method,
            "threshold": difference.threshold,
            **dict(zip(("median_ratio", "lower", "upper"), difference.median_ratio, strict=True)),
            "p_value": difference.p_value,
            **_ratio("annual_rate_ratio", difference.rate_ratio),
            **_ratio("annual_loss_ratio", comparison.loss_ratio),
            **_ratio("annual_saving", comparison.saving),
            "paired": comparison.paired,
            "text": difference.text,
            "summary": comparison.text,
        }


def _ratio(name: str, ratio: Ratio | Saving) -> dict[str, float | None]:
    return {name: ratio.value, f"{name}_lower": ratio.lower, f"{name}_upper": ratio.upper}


def _damage(found: Consequences) -> Iterator[dict[str, Any]]:
    damage, losses = found.damage, found.mean_losses
    for at, im in enumerate(damage.im if damage else ()):
        assert damage is not None
        mean, lower, upper, cov = _plain(
            [x[at] for x in losses.vulnerability[1:]] if losses else [np.nan] * 4
        )
        yield {
            "case": found.case.name,
            "method": damage.method,
            "im": float(im),
            "states": damage.states,
            **{
                name: _plain(getattr(damage, name)[at])
                for name in ("probabilities", "lower", "upper")
            },
            "mean_loss": mean,
            "mean_loss_lower": lower,
            "mean_loss_upper": upper,
            "loss_cov": cov,
            "mean_cost": losses.in_money(mean) if losses else None,
        }


def _loss(found: Consequences) -> dict[str, Any]:
    loss = found.loss
    assert loss is not None
    return {
        "case": found.case.name,
        "method": loss.method,
        **{name: getattr(loss, name) for name in ("annual_loss", "lower", "upper", "annual_cost")},
        "annual_cost_lower": loss.in_money(loss.lower),
        "annual_cost_upper": loss.in_money(loss.upper),
        "states": [
            state._asdict() | {"cost": loss.in_money(state.loss_ratio)} for state in loss.states
        ],
        "vulnerability": {name: _plain(x) for name, x in loss.vulnerability._asdict().items()},
        "note": " ".join(loss.notes) or None,
    }


def _plain(values: Any) -> list[float | None]:
    return [None if np.isnan(value) else float(value) for value in values]
