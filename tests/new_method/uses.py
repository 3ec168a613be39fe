"""Run by test_new_method.py, with a copy of the package that has the toy method."""

import json
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from urllib.parse import parse_qs

import numpy as np
import panel as pn
import pytest

import fragdash
from fragdash.cli import main
from fragdash.exports import FORMATS
from fragdash.server.store import open_link
from fragdash.studies.link import example_anchor, to_query
from fragdash.ui.page import Page


def printed(*words):
    with redirect_stdout(StringIO()) as output:
        assert main(["fit", *words]) == 0
    return output.getvalue()


def widget(page, label):
    roots = page.template._render_items.values()
    found = (w for root, _ in roots for w in root.select(pn.widgets.Widget))
    return next(w for w in found if label in (w.label, *getattr(w, "values", ())))


exports = [word for ending in FORMATS for word in ("--export", f"out{ending}")]
flags = "known-truth --threshold 1.5 --method toy --toy-slices 5 --period 1 --power-law 1e-4,2"
flags += " --loss-ratios 1"
(curve,) = json.loads(printed(*flags.split(), "--at", "1000", "--at", "1.5", "--json", *exports))[
    "curves"
]
data = fragdash.open_study("known-truth").dataset
top_fifth = data.demand[np.argsort(data.intensity)][-len(data) // 5 :]
assert curve["probability"] == [None, pytest.approx((top_fifth >= 1.5).mean())]
assert curve["annual_rate"] > 0

for ending in (".csv", ".xml", ".pelicun.csv", ".svg", ".html"):
    text = Path(f"out{ending}").read_text("utf-8")
    assert "toy" in text or "Nearest runs" in text, ending
assert "--toy-slices 5" in Path("out.html").read_text("utf-8")
printed(*flags.replace("slices 5", "slices 9").split(), "--export", "other.png")
assert Path("out.png").read_bytes() != Path("other.png").read_bytes()

study = fragdash.open_study("out.fragdash")
assert (study.settings.methods, study.settings.estimator("toy").slices) == (("toy",), 5)

example = fragdash.open_study("known-truth")
page = Page(example)
page.show_tab("methods")
widget(page, "Nearest runs").value = ["Nearest runs"]
widget(page, "▸ Method settings").clicks += 1
widget(page, "Slices").value = 7
shown = page.workspace.study
assert "toy" in shown.settings.methods
roots = page.template._render_items.values()
panes = [str(pane.object) for root, _ in roots for pane in root.select(pn.pane.HTML)]
assert any("<table" in html and "Nearest runs" in html for html in panes)

query = to_query(shown, example_anchor(shown))
assert "toy-slices=7" in query
assert open_link(parse_qs(query), "me", example)[0].settings == shown.settings
print("found everywhere")
