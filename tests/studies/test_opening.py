from dataclasses import replace

from fragdash import PowerLaw, Settings, open_study
from fragdash.studies.opening import with_columns

SETTINGS = Settings((0.7,), hazard=PowerLaw(), inspect=0.3, second_im="PGV (cm/s)", slice_at=9)


def changed(**roles):
    study = open_study("bridge-pier").with_settings(SETTINGS)
    return with_columns(study, replace(study.source.roles, **roles)).settings


def test_another_im_drops_the_settings_that_were_in_the_old_ones_unit():
    assert changed(im="PSa (g)") == replace(SETTINGS, hazard=None, inspect=None)


def test_another_demand_drops_the_thresholds_and_cannot_stay_the_second_im():
    assert changed(edp=("PGV (cm/s)",)) == replace(
        SETTINGS, thresholds=(), second_im=None, slice_at=None
    )
