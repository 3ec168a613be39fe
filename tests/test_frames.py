import numpy as np
import pandas as pd
import pytest

import fragdash
from fragdash import Dataset, InputError, Roles, open_study
from fragdash.notes import Code

CAPACITY = np.random.default_rng(2).lognormal(0, 0.3, 40)


def ida_frame(shared_levels=True):
    """Each record is scaled up until it collapses, and then no further."""
    rows = []
    for record, capacity in enumerate(CAPACITY):
        levels = np.arange(1, 40) * (0.1 if shared_levels else 0.1 + record / 2000)
        for im in levels[: np.searchsorted(levels, capacity) + 1]:
            rows.append((f"R{record:02}", im, im / capacity if im < capacity else np.inf))
    return pd.DataFrame(rows, columns=["Record", "Sa (g)", "Drift (%)"])


@pytest.mark.parametrize(("shared_levels", "kind"), [(True, None), (True, "ida"), (False, "ida")])
def test_an_ida_gives_its_capacities_median_as_its_file_does(shared_levels, kind, tmp_path):
    frame = ida_frame(shared_levels)
    data = Dataset.from_frame(frame, "Sa (g)", "Drift (%)", record="Record", kind=kind)
    frame.to_csv(tmp_path / "ida.csv", index=False)
    read = open_study(tmp_path / "ida.csv", Roles(ida=True, record="Record")).dataset
    median, from_file = (fragdash.fit(d, 5, "mle").curves[0].median for d in (data, read))
    assert median == pytest.approx(from_file)
    assert median == pytest.approx(np.exp(np.log(CAPACITY).mean()), rel=0.03)
    assert [note.code for note in data.notes] == [Code.IDA if shared_levels else Code.INTERPOLATED]


@pytest.mark.parametrize("kind", ["cloud", "stripes", "ida"])
@pytest.mark.parametrize("names", [("2", "1"), ("0", "1"), ("x", "x"), (" Sa ", "")])
def test_a_dataset_reopens_as_it_was_whatever_its_kind_and_names(kind, names, tmp_path):
    frame = ida_frame()
    data = Dataset(
        frame["Sa (g)"],
        frame["Drift (%)"],
        im_name=names[0],
        demand_name=names[1],
        kind=kind,
        record=frame["Record"],
    )
    fragdash.export(fragdash.fit(data, 0.5, "mle"), tmp_path / "a.fragdash")
    again = open_study(tmp_path / "a.fragdash").dataset
    assert (again.kind, again.record.tolist()) == (kind, data.record.tolist())
    assert again.intensity == pytest.approx(data.intensity)
    assert again.demand == pytest.approx(data.demand)


def test_rows_without_a_demand_get_a_warning_unless_they_are_flagged_as_collapses():
    frame = pd.DataFrame({"a": [1, 2, 3], "d": [0.1, None, 0.4], "fell": [False, True, False]})
    (note,) = Dataset.from_frame(frame, "a", "d").notes
    assert (note.code, note.severity) == (Code.ROWS_LEFT_OUT, "warning")
    flagged = Dataset.from_frame(frame, "a", "d", collapse="fell")
    assert (flagged.collapses, flagged.notes) == (1, ())


@pytest.mark.parametrize(
    ("column", "arguments", "says"),
    [
        (["a", None, "b"], {"record": "x"}, 'Row 2 has no "x"'),
        ([0, 0, 0], {"kind": "ida"}, "names each run's record"),
        (["no", "yes", "no"], {"collapse": "x"}, "words into numbers"),
        ([0, 2, 0], {"collapse": "x"}, "Row 2"),
    ],
)
def test_what_cannot_be_read_is_refused(column, arguments, says):
    frame = pd.DataFrame({"a": [1, 2, 3], "d": [1, 2, 3], "x": column})
    with pytest.raises(InputError, match=says):
        Dataset.from_frame(frame, "a", "d", **arguments)


@pytest.mark.parametrize("heading", ["ln PGA (g)", "log(Sa(1.0)) (g)", "Sa(1.0)/PGA (g)"])
def test_a_logarithm_or_a_ratio_is_not_taken_for_the_measure(heading):
    assert Dataset([1, 2], [1, 2], im_name=heading).im_quantity.kind == ""


def test_zeros_that_become_collapses_are_noted():
    frame = pd.DataFrame(
        {"GM": [1, 1, 1, 2, 2, 2], "Sa": [1, 2, 3] * 2, "Drift": [1, 2, 3, 2, 0, 0]}
    )
    data = Dataset.from_frame(frame, "Sa", "Drift", kind="ida", record="GM")
    assert data.collapses == 2
    assert "read as padding: 2 in all" in data.notes[0]
