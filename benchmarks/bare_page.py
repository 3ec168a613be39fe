"""The baseline of the page's benchmarks: one slider that moves one HoloViews curve."""

import holoviews as hv
import numpy as np
import panel as pn
from scipy.special import ndtr

hv.extension("bokeh")
im = np.geomspace(0.01, 3, 140)
slider = pn.widgets.FloatSlider(
    start=0.01, end=3.5, step=0.01, value=1.5, css_classes=["threshold"]
)
curve = hv.DynamicMap(
    pn.bind(lambda median: hv.Curve((im, ndtr(np.log(im / median) / 0.5))), slider)
)
pn.Column(slider, curve).servable()
