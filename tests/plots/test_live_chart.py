import gc
import weakref

import holoviews as hv
import numpy as np
from bokeh.document import Document

from fragdash import Settings, analyse, known_truth
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.elements import chart, line
from fragdash.plots.palette import DASHED, Style
from fragdash.ui.live_chart import LiveChart

X, Y = hv.Dimension("IM", range=(0.1, 2)), hv.Dimension("P", range=(0.1, 1))


def figure_of(live):
    return live.view[-1].object


def lines(count, style, log=""):
    return chart(X, Y, log=log, lines=[line([0.1, 2], [0.1, i], style) for i in range(count)])


def test_a_move_patches_the_lines_and_does_not_send_the_cloud_again():
    data, live, document, events = known_truth(400), LiveChart(), Document(), []
    live.show(cloud_chart(analyse(data, Settings((0.7,), ("lr",)))))
    document.add_root(figure := figure_of(live))
    document.on_change(events.append)
    live.show(cloud_chart(analyse(data, Settings((0.9,), ("lr",)))))
    assert {event.model for event in events} == {r.data_source for r in figure.renderers[1:]}


def test_a_source_keeps_its_length_while_lines_and_their_styles_change():
    live = LiveChart()
    live.show(lines(1, Style()))
    (renderer,) = figure_of(live).renderers
    length = renderer.data_source.length
    live.show(lines(3, Style("#ff0000", DASHED)))
    data = renderer.data_source.data
    assert renderer.data_source.length == length
    assert sum(np.isfinite(xs).any() for xs in data["xs"]) == 3
    assert (data["colour"][2], renderer.glyph.line_color.field) == ("#ff0000", "colour")


def test_a_zoom_survives_a_redrawing_but_not_a_new_scale():
    live = LiveChart()
    live.show(lines(1, Style()))
    first = figure_of(live)
    first.x_range.update(start=0.5, end=1)
    live.show(lines(40, Style()))
    assert figure_of(live) is not first
    assert figure_of(live).x_range.start == 0.5
    live.show(lines(40, Style(), log="x"))
    assert figure_of(live).x_range.start == 0.1


def test_nothing_keeps_a_chart_that_has_left_the_page():
    live, drawn = LiveChart(), lines(2, Style())
    live.show(drawn)
    kept = [weakref.ref(drawn.get(0)), weakref.ref(figure_of(live))]
    del live, drawn
    gc.collect()
    assert [reference() for reference in kept] == [None, None]
