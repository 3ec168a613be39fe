import base64
import json
import shlex
from dataclasses import replace
from html.parser import HTMLParser
from importlib.metadata import version
from xml.etree import ElementTree

import pytest

from fragdash import Dataset, PowerLaw, Presentation, Settings, Study, analyse, export, known_truth
from fragdash.cli import main
from fragdash.exports import render
from fragdash.studies.results import compute_results
from tests.comparing import assert_prints_curve
from tests.exports.tables import HOSTILE, hostile_study, study_of, study_of_kind

HAZARD = "0.01 0.1\n0.1 0.01\n0.5 0.001\n1 0.0002\n4 0.000001\n"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.elements, self.text, self.command = [], "", ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data.replace("\N{NO-BREAK SPACE}", " ")
        if self.lasttag == "pre":
            self.command += data

    def values(self, tag, attribute):
        return [attributes[attribute] for name, attributes in self.elements if name == tag]


def test_a_full_report_is_self_contained_and_names_stay_text(tmp_path):
    words = ("--power-law", "1e-4,2", "--inspect", 0.5, "--second-im", 2, "--bootstrap", 20)
    page = Page(render(hostile_study(tmp_path, *words), ".html").content)
    sections = "conclusion curves risk damage data cautions methods references every-method"
    sections = f"{sections} assumptions surface ranking reproduce".split()
    assert page.values("h2", "id") == sections
    assert not {tag for tag, _ in page.elements} & {"script", "link", "iframe", "a", "object"}
    assert not any(key.startswith("on") for _, attributes in page.elements for key in attributes)
    assert "url(" not in page.text
    images = page.values("img", "src")
    assert len(images) == 11
    for address in images:
        kind, _, content = address.partition(",")
        assert kind == "data:image/svg+xml;base64"
        assert ElementTree.fromstring(base64.b64decode(content)).tag.endswith("svg")
    for text in (*HOSTILE, f"fragdash {version('fragdash')}"):
        assert text in page.text


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("cloud", "--threshold 'Life safety=2.5' --seed 7 --level 0.9 --band percentile "
         "--bandwidth 0.04,0.03,0.05 --bin-width 0.3 --hazard 'site hazard.txt'"),
        ("ida", "--method kde --method lr --bandwidth plugin --power-law 2e-4,3 --panels"),
        ("counts", "--bootstrap 30 --inspect 0.5"),
    ],
)  # fmt: skip
def test_the_reports_command_gives_its_numbers(tmp_path, monkeypatch, capsys, kind, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site hazard.txt").write_text(HAZARD)
    study = study_of_kind(kind, tmp_path, *shlex.split(words))
    page = Page(render(study, ".html", at=[0.4, 0.9]).content)

    program, *arguments = shlex.split(page.command)
    assert (program, main([*arguments, "--json"])) == ("fragdash", 0)
    printed, results = json.loads(capsys.readouterr().out), compute_results(study, at=[0.4, 0.9])
    for again, curve in zip(printed["curves"], results.analysis.curves, strict=True):
        assert_prints_curve(again, curve)
        shown = [f"{again['median']:#.4g}", *(f"{p:.4f}" for p in again["probability"] if p)]
        shown += [f"{again['annual_rate']:.2e}"] if results.risks else []
        assert all(text in page.text for text in shown)
    for text in (*printed["notes"], *(verdict["text"] for verdict in printed["verdicts"])):
        assert text.partition(" (--")[0] in page.text  # only the command line adds flags


def test_data_that_were_never_a_file_are_reproduced_from_the_study(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    opened = study_of("known-truth", "--runs", 100, "--method", "lr", "--threshold", 0.9)
    study = Study(replace(opened.source, words=(), example=None), opened.settings)
    page = Page(render(study, ".html").content)
    assert "first export the study" in page.text
    export(study, "study.fragdash")
    assert main([*shlex.split(page.command)[1:], "--json"]) == 0
    (curve,) = json.loads(capsys.readouterr().out)["curves"]
    assert_prints_curve(curve, analyse(study.dataset, study.settings).curves[0])


def test_a_report_without_any_curve_says_why(tmp_path):
    study = study_of("known-truth", "--runs", 3, "--power-law", "1e-4,2", "--inspect", 1)
    assert "A curve needs at least 5 runs" in Page(render(study, ".html").content).text


def test_a_report_has_its_title_and_leads_with_what_a_retrofit_saves():
    built = known_truth(150)
    cases = {
        "Built": built,
        "New": Dataset(
            built.intensity,
            0.6 * built.demand,
            im_name=built.im_name,
            demand_name=built.demand_name,
        ),
    }
    look = Presentation(title="Hall <b>", project="School", date="1 May")
    settings = Settings([0.7], ["mle"], hazard=PowerLaw(), loss_ratios=[0.5], presentation=look)
    text = Page(render(Study.from_cases(cases, settings), ".html").content).text
    order = [
        "Hall <b>",
        "School · 1 May",
        "New against Built",
        "The annual loss is",
        "Saves a year",
        "[1]",
        "Zou, G.",
    ]
    assert sorted(order, key=text.index) == order


def test_a_report_without_resamples_claims_no_intervals():
    study = study_of("known-truth", "--runs", 200, "--threshold", 1, "--bootstrap", 0)
    page = render(study, ".html").content.decode()
    assert "the curves have no bands" in page and "draws of its coefficients" not in page
