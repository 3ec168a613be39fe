import re

from playwright.sync_api import expect

from fragdash import (
    PowerLaw,
    Settings,
    assess_risk,
    demand_at,
    known_truth,
    open_study,
    read_hazard,
)
from fragdash.ui.tour_steps import STEPS


def test_the_assumptions_follow_the_slider_and_a_new_draw(server, visit):
    page = visit(server + "?example=known-truth&tab=assumptions&inspect=1")
    page.sees(f"{len(demand_at(known_truth(), 1).scaled_demand)} runs of the bin")
    page.main.get_by_role("slider").first.press("PageDown")
    page.sees("The demand at 0.89 g")
    page.click("Draw again")
    page.sees(f"{len(demand_at(known_truth(2000, 1), 0.89).scaled_demand)} runs of the bin")
    page.main.get_by_role("slider").nth(1).press("Home")
    page.sees(re.compile("^10 runs$"), page.side)


def test_risk_under_a_power_law_and_under_a_file_that_names_no_im(truth, samples):
    truth.click("Risk")
    truth.sees("only an illustration")
    truth.type("k0", "2e-4")
    (risk,) = assess_risk(known_truth(), Settings((0.7,), ("kde",), hazard=PowerLaw(2e-4, 2.5)))
    expect(truth.cells("kde").first).to_contain_text(f"{risk.annual_rate:.2e}")

    file = samples / "hazard/usgs_pga.csv"
    curve = read_hazard(file.read_bytes(), file.name)[2]
    truth.give(file, within=truth.main)
    truth.choose("Site", curve.site)
    (risk,) = assess_risk(known_truth(), Settings((0.7,), ("kde",), hazard=curve))
    expect(truth.cells("kde").first).to_contain_text(f"{risk.annual_rate:.2e}")
    truth.sees("nothing confirms that the hazard")
    truth.page.wait_for_timeout(1000)
    truth.page.reload()
    expect(truth.cells("kde").first).to_contain_text(f"{risk.annual_rate:.2e}")


def test_a_hazard_of_probabilities_asks_for_their_years(truth, tmp_path):
    file = tmp_path / "site.csv"
    file.write_text("Sa (g),Probability of exceedance\n0.1,0.8\n0.5,0.1\n2,0.002\n")
    truth.click("Risk")
    truth.sees("only an illustration")
    truth.give(file, within=truth.main)
    truth.type("Probability in (years)", 50)
    (curve,) = read_hazard(file.read_bytes(), file.name, years=50)
    (risk,) = assess_risk(known_truth(), Settings((0.7, 1.5), ("spline",), hazard=curve))[:1]
    expect(truth.cells("spline").first).to_contain_text(f"{risk.annual_rate:.2e}")


def test_the_surface_has_two_maps_a_slice_and_the_ranking(truth):
    truth.click("Surface")
    truth.sees("needs a second intensity measure")
    truth.choose("Data", "Bridge pier")
    truth.sees("Slice at")
    truth.choose("Second IM", "PGV (cm/s)")
    truth.sees("Slice at PGV (cm/s)")
    expect(truth.main.locator("table.grid tbody tr")).to_have_count(
        1 + len(open_study("bridge-pier").dataset.other_intensities)
    )
    truth.main.get_by_role("slider").press("PageDown")
    expect(truth.page).to_have_url(re.compile("second-im=PGV.*slice="))
    expect(truth.main.locator(".bk-Figure")).to_have_count(3)


def test_the_tour_sets_the_controls_and_gives_back_what_was_there(truth):
    truth.click("Tour")
    for step in STEPS:
        truth.sees(step.title)
        expect(truth.page.locator("nav .bk-active")).to_have_text(step.tab.title())
        if step is not STEPS[-1]:
            truth.click("Next")
    truth.sees("Where the risk comes from: 1.5%")
    truth.click("End tour")
    truth.sees("of 2,000 runs fail")
