"""From the name of an example, a study file or a table to a study."""

from dataclasses import asdict, replace
from pathlib import Path

from fragdash.errors import InputError
from fragdash.files import read_whole
from fragdash.limits import MAX_UNPACKED_BYTES
from fragdash.readers.tables import Layout, Roles, guess_roles, join, read_file
from fragdash.risk.hazard import PowerLaw
from fragdash.studies.case import Case
from fragdash.studies.examples import EXAMPLES, change_roles, open_example
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study
from fragdash.studies.study_file import ENDING, study_from_bytes

_ANSWERS = ("edp", "failures", "outcome")  # the roles of which a table needs just one


def open_study(
    source: str | Path,
    roles: Roles | None = None,
    *,
    layout: Layout | None = None,
    edp_file: str | Path | None = None,
) -> Study:
    """Open an example, a ``.fragdash`` file or a table, as ``fragdash fit`` does.

    Args:
        source: A path, or ``steel-frame``, ``bridge-pier`` or ``known-truth``.
        roles, layout: What the columns mean, and how the file is laid out. What they leave open
            is guessed where the choice is plain.
        edp_file: A second table, with the demands of the same rows.

    >>> study = open_study("steel-frame", Roles(im="Sa"))
    >>> study.dataset.im_name, [threshold.value for threshold in study.settings.thresholds]
    ('Sa (g)', [0.7, 1.5, 2.5])
    """
    roles, layout, path = roles or Roles(), layout or Layout(), Path(source)
    if is_stored(source):
        if edp_file is not None or layout != Layout():
            raise InputError(
                f"{path.name} holds its own table, so it takes no second file and no file layout."
            )
        study = (
            open_example(str(source))
            if source in EXAMPLES
            else study_from_bytes(read_whole(path, MAX_UNPACKED_BYTES), path.name)
        )
        given = {key: value for key, value in asdict(roles).items() if value != getattr(Roles, key)}
        return with_columns(study, replace(study.source.roles, **given))
    if not path.exists() and Path(f"{path}.checkpoint").exists():
        raise InputError(f"{path} is not written yet. Its runs so far are in {path}.checkpoint.")
    if not path.exists():
        raise InputError(
            f'There is no file or example "{source}". The examples are {", ".join(EXAMPLES)}.'
        )
    table, words = read_file(path, layout), [path.name]
    if edp_file is not None:
        table = join(table, read_file(Path(edp_file), layout))
        words += ["--edp-file", Path(edp_file).name]
    return Study(Case(table, guess_roles(table, roles), tuple(words)), Settings())


def is_stored(source: str | Path) -> bool:
    """Whether a source brings its own roles and settings."""
    return source in EXAMPLES or Path(source).suffix.lower() == ENDING


def with_columns(study: Study, roles: Roles) -> Study:
    old = study.source
    if roles == old.roles:
        return study
    return with_case(study, change_roles(old, guess_roles(old.table, roles)))


def with_case(study: Study, source: Case) -> Study:
    """With another first case, less the settings that were in a replaced column's unit."""
    old, settings = study.source, study.settings
    if source.table is not old.table:
        return Study(source, Settings(bootstrap=settings.bootstrap))
    if any(getattr(source.roles, role) != getattr(old.roles, role) for role in _ANSWERS):
        settings = replace(settings, thresholds=(), focus=1)
    if source.dataset.has_demands != old.dataset.has_demands:
        settings = replace(settings, methods=Settings().methods)
    if source.roles.im != old.roles.im:
        # A hazard curve names its IM, and so gets a warning. A power law does not.
        hazard = None if isinstance(settings.hazard, PowerLaw) else settings.hazard
        settings = replace(settings, inspect=None, hazard=hazard)
    if settings.second_im not in source.dataset.other_intensities:
        settings = replace(settings, second_im=None, slice_at=None)
    return replace(study, source=source, settings=settings)


def column_choices(source: Case) -> tuple[tuple[str, list[str]], tuple[str, list[str]]]:
    """For the IM and for the result: the current column, and those that could take its place."""
    table, roles, dataset = source.table, source.roles, source.dataset
    result = roles.failures or roles.outcome or (roles.edp[0] if len(roles.edp) == 1 else None)
    if roles.ida and not (roles.record or result):  # a column or two for each record
        return (dataset.im_name, [dataset.im_name]), (dataset.demand_name, [dataset.demand_name])
    taken = {*roles.edp, *(value for value in asdict(roles).values() if isinstance(value, str))}
    free = set(table.numeric_columns) - taken
    im = roles.im or dataset.im_name
    ims = [name for name in table.side("im") if name in free or name == im]
    results = [name for name in table.side("demand") if name in free or name == result]
    return (im, ims), (result, results) if result else (dataset.demand_name, [dataset.demand_name])
