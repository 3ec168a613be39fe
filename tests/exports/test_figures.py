import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import holoviews as hv
import matplotlib
import numpy as np
import pytest
from PIL import Image

from fragdash import InputError
from fragdash.exports import render
from fragdash.exports.figures import chart_figure
from fragdash.plots.elements import band, chart, line
from fragdash.plots.palette import Style
from tests.exports.tables import hostile_study, study_of_kind

SHARE = hv.Dimension("P", range=(0, 1))


def pixels(content):
    return np.array(Image.open(io.BytesIO(content)).convert("RGB"), int)


def test_a_png_is_170_mm_wide_and_shows_the_chosen_methods_alone(tmp_path):
    content = render(study_of_kind("counts", tmp_path, "--method", "mle"), ".png").content
    image = Image.open(io.BytesIO(content))
    assert image.width / image.info["dpi"][0] * 25.4 == pytest.approx(170, abs=0.2)
    assert (pixels(content) == (0x00, 0x72, 0xB2)).all(axis=2).sum() > 2000
    assert not (pixels(content) == (0x00, 0x9E, 0x73)).all(axis=2).any()


def test_a_logarithmic_axis_puts_the_geometric_mean_in_the_middle():
    lines = [line(x, [0, 1], Style("#ff0000")) for x in (0.1, 1, 10)]
    drawn = chart(hv.Dimension("IM", range=(0.05, 30)), SHARE, log="x", lines=lines)
    image = pixels(chart_figure([drawn], "png").content)
    red = np.flatnonzero((image[len(image) // 3] == (255, 0, 0)).all(axis=1))
    left, middle, right = map(np.mean, np.split(red, np.flatnonzero(np.diff(red) > 1) + 1))
    assert middle == pytest.approx((left + right) / 2, abs=2)


@pytest.mark.parametrize("more", [(), ("--panels", "--log-axis")])
def test_names_are_neither_markup_nor_mathematics(tmp_path, more):
    study = hostile_study(tmp_path, "--method", "lr", "--threshold", r"$\bad{$=3", *more)
    content = render(study, ".svg").content
    tags = {element.tag.partition("}")[2] for element in ElementTree.fromstring(content).iter()}
    assert not tags & {"img", "script", "foreignObject"}
    assert rb"$\bad{$" in content  # as mathtext this cannot be drawn at all


def test_what_is_not_drawn_is_said(tmp_path):
    words = ("--method", "mle", "--threshold", "Far=90", "--threshold", "\U00013000\u0378=1.5")
    notes = render(study_of_kind("cloud", tmp_path, *words), ".svg").notes
    assert notes[0].startswith("Lognormal, MLE is not drawn at Far (90%). No run")
    assert "No installed font" in notes[1]
    with pytest.raises(InputError, match="no curve to draw"):
        render(study_of_kind("outcomes", tmp_path, "--method", "lr"), ".svg")


def test_threads_get_the_same_bytes_and_leave_matplotlib_as_it_was(tmp_path):
    study = study_of_kind("counts", tmp_path, "--log-axis")
    before = matplotlib.rcParams.copy()
    with ThreadPoolExecutor(4) as pool:
        contents = set(pool.map(lambda _: render(study, ".svg").content, range(4)))
    assert len(contents) == 1
    assert dict.__eq__(before, matplotlib.rcParams)


def test_the_users_own_matplotlib_settings_do_not_crop_or_break_a_figure(tmp_path):
    study = study_of_kind("counts", tmp_path, "--method", "mle")
    plain = pixels(render(study, ".png").content)
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "font.size": 30}):
        assert pixels(render(study, ".png").content).shape == plain.shape


def test_only_a_figure_loads_the_plotting_libraries_and_it_chooses_no_display():
    script = """
import sys
from fragdash import Settings, open_study
from fragdash.exports import render
study = open_study("known-truth").with_settings(Settings((1,), methods=("lr",)))
render(study, ".csv")
assert not {"matplotlib", "panel", "bokeh", "holoviews"} & set(sys.modules)
import matplotlib
before = matplotlib.rcParams.copy()
render(study, ".svg")
assert dict.__eq__(before, matplotlib.rcParams)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_figure_leaves_an_interactive_session_as_it_was(tmp_path):
    import matplotlib.pyplot as plt

    backend, custom = hv.Store.current_backend, set(hv.Store.custom_options(backend="matplotlib"))
    with plt.ion():
        render(study_of_kind("counts", tmp_path), ".svg")
        assert plt.isinteractive()
    assert plt.get_fignums() == []
    assert hv.Store.current_backend == backend
    assert set(hv.Store.custom_options(backend="matplotlib")) <= custom


def test_bands_that_overlap_do_not_darken():
    def middle(bands):
        drawn = chart(SHARE, SHARE, bands=band([0, 1], 0.1, 0.9, "#000000", 0.16) * bands)
        return np.median(pixels(chart_figure([drawn], "png", width=3).content)[200:300, 400:500])

    assert middle(12) == middle(1) < 255
