import param
import pytest

from fragdash import HazardCurve, InputError, ModelOptions, PowerLaw, open_study
from fragdash.models.parts import part_for
from fragdash.models.simulation import Simulation
from fragdash.models.workspace import Workspace
from fragdash.ui.inputs import control


@pytest.fixture
def workspace():
    return Workspace(open_study("known-truth"))


def studies_of(workspace):
    published = []
    workspace.param.watch(lambda event: published.append(event.new), "study")
    return published


@pytest.mark.parametrize(
    ("group", "name", "wrong"),
    [
        ("kde", "factor", -1),
        ("kde", "scale", "cubic"),
        ("kde", "bandwidth", (1, 5, 1)),
        ("bmcs", "half_width", float("nan")),
        ("bootstrap", "replicates", 2.5),
        ("choices", "thresholds", (0,)),
        ("choices", "methods", ["guess"]),
    ],
)
def test_a_refused_value_changes_nothing(workspace, group, name, wrong):
    part, published = getattr(workspace, group), studies_of(workspace)
    before = getattr(part, name)
    with pytest.raises(InputError):
        setattr(part, name, wrong)
    assert (getattr(part, name), published) == (before, [])


def test_several_values_are_set_together_or_not_at_all(workspace):
    published = studies_of(workspace)
    with pytest.raises(InputError):
        workspace.bootstrap.change(seed=4, replicates=-1)
    assert workspace.bootstrap.seed == 0
    workspace.bootstrap.change(seed=4, replicates=30)
    assert [(s.settings.bootstrap.seed, s.settings.bootstrap.replicates) for s in published] == [
        (4, 30)
    ]


def test_parameters_carry_the_declared_range_and_choices(workspace):
    assert workspace.kde.param.factor.bounds == (0.01, 100)
    assert isinstance(workspace.kde.param.scale, param.Selector)
    assert Simulation().form.param["count"].bounds[0] == 1


def test_a_widget_follows_its_parameter_and_is_put_back_when_refused(workspace):
    refusals, published = [], studies_of(workspace)
    box = control(workspace.bmcs, "min_runs", refusals.append)
    box.value = 25
    workspace.bmcs.min_runs = 30
    assert box.value == 30
    box.value = -3
    assert (box.value, len(refusals)) == (30, 1)
    assert [study.settings.bmcs.min_runs for study in published] == [25, 30]


def test_a_slider_does_not_round_a_value_that_it_only_shows(workspace):
    control(workspace.kde, "factor", workspace.refuse)
    workspace.kde.factor = 0.123456
    assert workspace.study.settings.kde.factor == 0.123456


def test_loading_a_study_publishes_it_once(workspace):
    published, pier = studies_of(workspace), open_study("bridge-pier")
    workspace.load(pier)
    assert [study.settings for study in published] == [pier.settings]


def test_the_hazard_is_chosen_among_a_files_curves_and_is_none_until_then(workspace):
    def curve(site, im):
        return HazardCurve(site, im, "g", (0.1, 1), (1e-2, 1e-4))

    hazard = workspace.hazard
    assert workspace.study.settings.hazard is None
    hazard.open_file("sites.csv", (curve("A", "PGA"), curve("A", "SA(1.0)"), curve("B", "PGA")))
    assert workspace.study.settings.hazard == curve("A", "SA(1.0)")
    hazard.site = "B"
    assert workspace.study.settings.hazard == curve("B", "PGA")
    hazard.from_file = False
    hazard.law.change(k0=1e-4, k=2)
    assert workspace.study.settings.hazard == PowerLaw(1e-4, 2)


def test_visitors_share_no_state(workspace):
    other = Workspace(open_study("known-truth"))
    workspace.kde.factor = 2
    workspace.hazard.open_file("a.csv", (HazardCurve("A", "", "g", (0.1, 1), (1e-2, 1e-4)),))
    assert (other.kde.factor, list(other.hazard.param.site.objects)) == (1, [""])


def test_a_menu_names_the_choice_that_is_unset():
    options = part_for(ModelOptions, without=("name",))
    menu = control(options, "im_unit", print)
    shown = menu.get_root()
    assert dict(shown.options)[shown.value] == "As named"
    menu.value = "g"
    menu.value = menu.values[0]
    assert options.im_unit is None
