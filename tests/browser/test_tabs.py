import re

from playwright.sync_api import expect

from fragdash import (
    PowerLaw,
    Settings,
    assess_loss,
    assess_risk,
    demand_at,
    fit,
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
    truth.click("Every method's rates")
    (risk,) = assess_risk(known_truth(), Settings((0.7,), ("kde",), hazard=PowerLaw(2e-4, 2.5)))
    expect(truth.main.locator("[data-method=kde] td").first).to_contain_text(
        f"{risk.annual_rate:.2e}"
    )

    file = samples / "hazard/usgs_pga.csv"
    curve = read_hazard(file.read_bytes(), file.name)[2]
    truth.give(file, within=truth.main)
    truth.choose("Site", curve.site)
    (risk,) = assess_risk(known_truth(), Settings((0.7,), ("kde",), hazard=curve))
    expect(truth.main.locator("[data-method=kde] td").first).to_contain_text(
        f"{risk.annual_rate:.2e}"
    )
    truth.sees("nothing confirms that the hazard")
    truth.page.wait_for_timeout(1000)
    truth.page.reload()
    truth.click("Every method's rates")
    expect(truth.main.locator("[data-method=kde] td").first).to_contain_text(
        f"{risk.annual_rate:.2e}"
    )
    truth.main.get_by_text("The hazard is for the data's IM").click()
    expect(truth.main.get_by_text("nothing confirms")).to_have_count(0)


def test_a_hazard_of_probabilities_asks_for_their_years(truth, tmp_path):
    file = tmp_path / "site.csv"
    file.write_text("Sa (g),Probability of exceedance\n0.1,0.8\n0.5,0.1\n2,0.002\n")
    truth.click("Risk")
    truth.sees("only an illustration")
    truth.give(file, within=truth.main)
    truth.type("Probability in (years)", 50)
    (curve,) = read_hazard(file.read_bytes(), file.name, years=50)
    (risk,) = assess_risk(known_truth(), Settings((0.7, 1.5), ("spline",), hazard=curve))[:1]
    truth.sees(f"{risk.annual_rate:.2e}")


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
        if "band=percentile" in step.query:
            truth.sees(re.compile("This step sets.*Percentile"))
        if step is not STEPS[-1]:
            truth.page.keyboard.press("PageDown")
    truth.sees("compare their bands")
    truth.click("End tour")
    truth.sees("of 2,000 runs fail")


def test_typed_loss_ratios_give_the_annual_loss(server, visit):
    page = visit(server + "?example=known-truth&tab=risk&power-law=1e-4,2.5")
    page.type("Loss at 0.7% (%)", 10)
    page.type("Loss at 1.5% (%)", 100)
    loss = assess_loss(fit(known_truth(), [0.7, 1.5]), [0.1, 1], PowerLaw(1e-4, 2.5))
    page.sees(f"The annual loss is {100 * loss.annual_loss:.2g}%")
    page.field("Replacement value").press_sequentially("2,000,000\n")
    expect(page.page).to_have_url(re.compile("replacement-value=2000000"))
    page.click("Add a threshold")
    page.sees("Give one ratio for each")
    page.sees("Annual rates")


def test_a_reload_keeps_the_campaign_form(server, visit):
    page = visit(server + "?example=known-truth&tab=simulate")
    page.type("How many", 77)
    page.choose("Structure", "steel-frame")
    page.sees("Three-storey")
    page.page.wait_for_function("localStorage['fragdash campaign']?.includes('steel-frame')")
    page.page.reload()
    expect(page.field("How many")).to_have_value("77")
    expect(page.field("Structure")).to_have_value("steel-frame")


def test_a_slow_first_result_leaves_no_spinner(server, visit):
    page = visit(server + "?example=retrofit&tab=risk&power-law=1e-4,2.5&loss-ratios=hazus-offices")
    page.sees("Saves a year")
    expect(page.main.locator(".pn-loading")).to_have_count(0)
