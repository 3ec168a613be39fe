"""From the name of an example, a study file or a table to a study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fragdash.errors import InputError
from fragdash.files import read_whole
from fragdash.limits import MAX_UNPACKED_BYTES
from fragdash.readers.tables import Layout, Roles, read_table
from fragdash.readers.tables.naming import used_columns
from fragdash.readers.tables.roles import KINDS, kind_of, overridden
from fragdash.risk.hazard import PowerLaw
from fragdash.studies import case_files
from fragdash.studies.case import Case
from fragdash.studies.examples import EXAMPLES, change_roles, open_example
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study
from fragdash.studies.study_file import ENDING, study_from_bytes


def open_study(
    source: str | Path | Sequence[str | Path],
    roles: Roles | None = None,
    *,
    layout: Layout | None = None,
    edp_file: str | Path | None = None,
    stack: bool = False,
) -> Study:
    """Open an example, a ``.fragdash`` file or tables, as ``fragdash fit`` does.

    Args:
        source: A path, or the name of an example, such as ``steel-frame``. In a list of paths,
            each is a case.
        roles, layout: What the columns mean, and how the file is laid out. What they leave open
            is guessed where the choice is plain.
        edp_file: A second table, with the demands of the same rows.
        stack: Whether the files are parts of one table, such as a file for each stripe.

    >>> study = open_study("steel-frame", Roles(im="Sa"))
    >>> study.dataset.im_name, [threshold.value for threshold in study.settings.thresholds]
    ('Sa (g)', [0.7, 1.5, 2.5])
    """
    roles, layout = roles or Roles(), layout or Layout()
    sources = [source] if isinstance(source, str | Path) else list(source)
    if stored := next(filter(is_stored, sources), None):
        if len(sources) > 1 or stack or edp_file is not None or layout != Layout():
            raise InputError(
                f"{Path(stored).name} holds its own table, so it takes no second file and no file "
                "layout."
            )
        study = (
            open_example(str(stored))
            if stored in EXAMPLES
            else study_from_bytes(read_whole(stored, MAX_UNPACKED_BYTES), Path(stored).name)
        )
        given = {key: value for key, value in vars(roles).items() if value != getattr(Roles, key)}
        return with_columns(study, overridden(study.source.roles, given))
    if not sources or (edp_file is not None and (len(sources) > 1 or stack)):
        raise InputError("Give one or more files; or one, if the demands are in a second.")
    case_files.require_few(1 if stack else len(sources))
    paths = list(map(_existing, sources))
    names = case_files.told_apart(paths)
    if edp_file is not None:
        paths, names = [*paths, Path(edp_file)], [*names, Path(edp_file).name]
    tables = [read_table(read_whole(p), name, layout) for p, name in zip(paths, names, strict=True)]
    arrangement: case_files.Arrangement = "stack" if stack else "demands" if edp_file else "cases"
    first, *others = case_files.cases_of(case_files.arranged(tables, arrangement), roles)
    study = Study(first, Settings(), tuple(others))
    states_its_own = first.collapse_threshold or first.guides
    return study.with_settings(Settings(study.thresholds)) if states_its_own else study


def _existing(source: str | Path) -> Path:
    if (path := Path(source)).exists():
        return path
    if Path(f"{path}.checkpoint").exists():
        raise InputError(f"{path} is not written yet. Its runs so far are in {path}.checkpoint.")
    raise InputError(
        f'There is no file or example "{source}". The examples are {", ".join(EXAMPLES)}.'
    )


def is_stored(source: str | Path) -> bool:
    """Whether a source brings its own roles and settings."""
    return source in EXAMPLES or Path(source).suffix.lower() == ENDING


def with_columns(study: Study, roles: Roles) -> Study:
    """What `roles` change in the first case's is changed in every case."""
    if roles == study.source.roles:
        return study
    if study.other_cases or roles.by:
        return with_cases(study, case_files.with_roles(study.cases, roles))
    return with_cases(study, [change_roles(study.source, roles)])


def with_cases(study: Study, cases: Sequence[Case]) -> Study:
    """With the same tables read anew, less the settings that were in a replaced column's unit."""
    old, (source, *others), settings = study.source, cases, study.settings
    if any(getattr(source.roles, role) != getattr(old.roles, role) for role in (*KINDS, "states")):
        settings = replace(settings, thresholds=(), focus=1, loss_ratios=())
    if source.dataset.has_demands != old.dataset.has_demands:
        settings = replace(settings, methods=Settings().methods)
    if source.roles.im != old.roles.im:
        # A hazard curve names its IM, and so gets a warning. A power law does not.
        hazard = None if isinstance(settings.hazard, PowerLaw) else settings.hazard
        settings = replace(
            settings, inspect=None, read_at=None, hazard=hazard, hazard_confirmed=False
        )
    if settings.second_im not in source.dataset.other_intensities:
        settings = replace(settings, second_im=None, slice_at=None)
    return Study(source, settings, tuple(others))


def column_choices(source: Case) -> tuple[tuple[str, list[str]], tuple[str, list[str]]]:
    """For the IM and for the result: the current column, and those that could take its place."""
    table, roles, dataset = source.table, source.roles, source.dataset
    chosen = getattr(roles, kind_of(roles) or "edp")
    result = chosen if isinstance(chosen, str) else chosen[0] if len(chosen) == 1 else None
    fixed_im, fixed_result = ((name, [name]) for name in (dataset.im_name, dataset.demand_name))
    if roles.capacity or (roles.ida and not (roles.record or result)):
        return fixed_im, fixed_result
    free = set(table.numeric_columns) - used_columns(table, roles)
    ims = [name for name in table.side("im") if name in free or name == roles.im]
    results = [name for name in table.side("demand") if name in free or name == result]
    return (
        (roles.im, ims) if roles.im and not roles.levels else fixed_im,
        (result, results) if result else fixed_result,
    )
