from dataclasses import replace

import holoviews as hv
import panel as pn
import pytest
from bokeh.models import Plot

from fragdash import Dataset, Settings, analyse, known_truth
from fragdash.estimators import METHODS
from fragdash.plots.notebook import overlay
from fragdash.plots.palette import method_style


@pytest.fixture(scope="module")
def analysis():
    return analyse(known_truth(400), Settings((0.7, 1.5, 500), ("mle", "kde")))


def legend(figure):
    return [item.label.value for item in figure.legend[0].items]


def test_bokeh_draws_the_curves_with_a_legend_and_a_size(analysis):
    figure = hv.render(overlay(analysis), backend="bokeh")
    assert legend(figure) == ["Lognormal, MLE", "Kernel density"]
    assert (figure.width, figure.height, figure.title.text) == (700, 420, "")
    assert figure.yaxis[0].axis_label == "Probability of exceedance"
    assert pn.panel(overlay(analysis)).get_root().select_one({"type": Plot})


def test_matplotlib_draws_them_too(analysis):
    (axes,) = hv.render(overlay(analysis), backend="matplotlib").axes
    assert [t.get_text() for t in axes.get_legend().texts] == ["Lognormal, MLE", "Kernel density"]
    assert axes.get_xlabel() == "Sa (g)"
    assert axes.get_ylim() == (-0.02, 1.02)


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_it_composes(analysis, backend):
    curves = overlay(analysis)
    figure = hv.render(curves * hv.Curve([(0.1, 0), (1, 1)], label="Mine"), backend=backend)
    if backend == "bokeh":
        assert (figure.width, legend(figure)[-1]) == (700, "Mine")
    hv.render(curves + curves, backend=backend)


def test_a_method_that_comes_twice_is_told_apart(analysis):
    twice = replace(analysis, curves=tuple(replace(c, method="kde") for c in analysis.curves))
    lines = [layer for layer in overlay(twice) if layer.label]
    assert [layer.label for layer in lines] == ["Kernel density", "Kernel density (2)"]
    assert len({layer.data[0]["colour"] for layer in lines}) == 2


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_no_curve_gives_empty_axes(backend):
    hv.render(overlay(analyse(known_truth(400), Settings((500,), ("mle",)))), backend=backend)


@pytest.mark.parametrize("name", ["y", "colour", "Probability of exceedance", r"$$\bad{$$ {a}"])
def test_a_column_may_have_any_name(name):
    runs = known_truth(400)
    data = Dataset(runs.intensity, runs.demand, im_name=name)
    curves = overlay(analyse(data, Settings((0.7,), ("mle",))))
    figure = hv.render(curves, backend="bokeh")
    assert figure.xaxis[0].axis_label.replace("\u200b", "").strip() == name
    assert (figure.x_range.start, figure.y_range.end) == (0, 1.02)
    hv.render(curves, backend="matplotlib").draw_without_rendering()


def test_a_new_method_gets_a_colour_of_its_own(monkeypatch):
    known = {method_style(key).colour for key in METHODS}
    monkeypatch.setitem(METHODS, "first", METHODS["mle"])
    monkeypatch.setitem(METHODS, "second", METHODS["kde"])
    first, second = method_style("first"), method_style("second")
    assert len({first.colour, second.colour} - known) == 2
    assert (first.dash, second.dash) == (method_style("mle").dash, method_style("kde").dash)
