import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from fragdash import Settings, analyse, known_truth, open_study
from fragdash.cli import main

FIXTURES = Path(__file__).parents[1] / "readers/tables/fixtures"
NASTY = "<img src=x onerror=alert(1)>$$x$$"


def as_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode("cp1252")}


def cloud(header="PGA (g),Drift (%)", separator=","):
    dataset = known_truth(150, 5)
    rows = (f"{a}{separator}{d}" for a, d in zip(dataset.intensity, dataset.demand, strict=True))
    return "\n".join([header, *rows])


def shows_the_cloud(page):
    page.sees("of 150 runs fail")
    page.set_threshold(1)
    (curve,) = analyse(known_truth(150, 5), Settings((1,), ("mle",))).curves
    page.shows_fit("mle", curve.median, curve.beta)


def test_burtons_file_gives_the_published_fits_and_says_how_thin_the_second_is(truth, samples):
    truth.upload(samples / "tables/burton_5_storey.csv", **{"Intensity (IM)": "Sa(1.21 s) (g)"})
    truth.sees("of 240 runs fail")
    truth.set_threshold(0.01)
    truth.set_threshold(0.02, 1)
    truth.shows_fit("mle", 0.20987, 0.30909)
    truth.shows_fit("lr", 0.22886, 0.34921)
    truth.shows_fit("mle", 1.3357, 0.94413, 1)
    truth.sees("Only 5 runs reach the threshold")


@pytest.mark.parametrize(
    ("files", "choices", "threshold", "median", "beta"),
    [
        (
            "burton_drift.mat burton_sa.mat",
            {"Intensity (IM)": 2, "Demand": 1},
            0.01,
            0.20987,
            0.30909,
        ),
        ("gem_demands.csv gem_intensities.csv", {}, 0.003, 1.3504, 0.15086),
        ("dahal_stripe_counts.csv", {}, None, 1.2194, 0.3101),
        ("baker_stripe_counts.xlsx", {}, None, 1.0761, 0.42924),
        ("soliman_outcomes.csv", {}, None, 8.6712, 0.73608),
        ("baker_damage_states.csv", {}, 2, 0.434, 0.65654),
    ],
)
def test_real_files_give_their_known_fits(truth, samples, files, choices, threshold, median, beta):
    truth.give(*(samples / "tables" / name for name in files.split()))
    truth.sees("the first", truth.dialog)
    for label, index in choices.items():
        before = truth.dialog.get_by_text("against").inner_text()
        truth.field(label, truth.dialog).select_option(index=index)
        expect(truth.dialog.get_by_text("against")).not_to_have_text(before)
    truth.accept()
    expect(truth.main.locator("tr.group").first).not_to_contain_text("of 2,000 runs")
    if threshold:
        truth.set_threshold(threshold)
    expect(truth.cells("mle").nth(0)).to_have_text(re.compile(f"^{median:.4g}"))
    expect(truth.cells("mle").nth(3)).to_have_text(f"{beta:.3f}")
    if threshold is None:
        truth.sees("Regression needs measured demands")
        expect(truth.side.get_by_role("checkbox").nth(1)).to_be_disabled()


def test_a_ragged_ida_gives_what_the_command_gives(truth, samples, capsys):
    file = samples / "tables/pledger_ida.xlsx"
    assert main(["fit", str(file), "--ida", "--threshold", "4", "--method", "mle", "--json"]) == 0
    (curve,) = json.loads(capsys.readouterr().out)["curves"]
    truth.upload(file)
    truth.sees("incremental dynamic analysis")
    expect(truth.main.locator("tr.group").first).not_to_contain_text("of 2,000 runs")
    truth.set_threshold(4)
    truth.shows_fit("mle", curve["median"], curve["beta"])


def test_a_bad_file_leaves_the_data_in_place_and_says_what_is_wrong_and_where(truth):
    truth.give(as_file("bad.csv", cloud() + "\n0.5,1.2.3\n0.6,1"))
    truth.sees('bad.csv, row 152, column "Drift (%)"')
    expect(truth.dialog.get_by_role("button", name="Use these data")).to_be_disabled()
    truth.page.keyboard.press("Escape")
    expect(truth.dialog).to_be_hidden()
    truth.sees("of 2,000 runs fail")


def test_a_file_past_the_limit_is_refused_before_it_is_sent(truth, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    truth.give(tmp_path / "huge.csv")
    truth.sees("huge.csv is 101 MB, and the limit is 100 MB")


def test_pasted_cells_are_read_and_blank_demands_are_the_users_choice(truth):
    truth.click("Paste cells")
    truth.dialog.locator("textarea").fill(cloud("PGA (g)\tDrift (%)", "\t") + "\n2.5\t\n3\t\n1\t1")
    truth.click("Read the cells")
    truth.sees("151 runs", truth.dialog)
    truth.accept()
    truth.choose("2 runs with no result", "Count as collapses", truth.side)
    truth.sees("153 runs, 2 collapsed")


def test_names_stay_text_on_every_tab(truth):
    truth.give(as_file("é<b>.csv", cloud(f"PGA {NASTY} (g),=1+1 {NASTY}")))
    truth.sees(f"=1+1 {NASTY} against", truth.dialog)
    truth.accept()
    name = truth.threshold().locator("input").first
    name.fill(NASTY)
    name.press("Enter")
    expect(truth.main.locator("tr.group").first).to_contain_text(NASTY)
    for tab, text in (("Assumptions", "Residuals about"), ("Risk", NASTY), ("Curves", NASTY)):
        truth.click(tab)
        truth.sees(text, truth.main)
    assert truth.page.locator("img").count() == 0


def test_an_upload_is_private_survives_a_reload_and_can_be_shared(truth, visit):
    truth.upload(as_file("runs.csv", cloud()))
    expect(truth.page).to_have_url(re.compile("upload="))
    truth.page.reload()
    shows_the_cloud(truth)
    stranger = visit(truth.page.url)
    stranger.sees("uploaded in another browser")
    truth.click("Share")
    truth.click("Store the data and make a link")
    stranger.page.goto(truth.dialog.get_by_label("Link").input_value())
    shows_the_cloud(stranger)

    truth.click("Close")
    truth.choose("Data", "Known truth (synthetic)")
    expect(truth.page).to_have_url(re.compile("example="))
    truth.page.reload()
    truth.choose("Data", "Recent: runs.csv")
    shows_the_cloud(truth)


def test_exports_download_and_a_study_reopens_to_the_same_numbers(truth, tmp_path):
    truth.set_threshold(0.9)
    truth.sees("0.9%")
    truth.click("Export")
    truth.click("OpenQuake model")
    truth.sees("Give the period in seconds")
    truth.type("Period (s)", 0.6)
    assert b'imt="SA(0.6)"' in truth.download("OpenQuake model")
    assert truth.download("Figure (PNG)").startswith(b"\x89PNG")
    saved = tmp_path / "saved.fragdash"
    saved.write_bytes(truth.download("Study"))
    truth.click("Close")
    truth.choose("Data", "Bridge pier")
    truth.sees("Operational")
    truth.give(saved)
    study = open_study(saved)
    assert study.settings.thresholds[0].value == 0.9
    truth.shows_fit("kde", analyse(study.dataset, study.settings).curve("kde", 0.9).median)


def test_a_warning_comes_with_a_button_that_mends_it(truth):
    truth.give(FIXTURES / "pooled-a.csv")
    truth.sees("The results differ between the 2 values", truth.dialog)
    truth.click('A case for each "Building type"')
    truth.sees("in 2 cases", truth.dialog)
    truth.accept()
    truth.shows_fit("mle", 0.31732, 0.26562)
    truth.choose("First case", "concrete")
    truth.shows_fit("mle", 0.58238, 0.47964)


def test_stripes_in_files_or_columns_take_their_levels(truth):
    truth.give(*FIXTURES.glob("file-per-stripe-*"))
    truth.sees("3 stripes of 15 records", truth.dialog)
    truth.click("Close")
    truth.give(FIXTURES / "stripe-columns-a.csv")
    truth.sees("level_2 against level_1", truth.dialog)
    truth.choose("Intensity (IM)", "(Levels, typed in)", truth.dialog)
    truth.type("Levels of IM", "0.2, 0.4, 0.6, 0.9, 1.3", truth.dialog)
    truth.sees("5 stripes of 20 runs", truth.dialog)
    truth.accept()
    truth.sees("of 100 runs fail")
    truth.set_threshold(0.012)
    truth.shows_fit("mle", 0.57841, 0.48262)


def test_a_refusal_offers_capacities(truth):
    truth.give(FIXTURES / "capacity-a.csv")
    truth.click("as capacities")
    truth.sees("22 specimens", truth.dialog)
    truth.accept()
    truth.shows_fit("mle", 1.2838, 0.49311)
