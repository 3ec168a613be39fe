"""From the name of an example, a study file or a table to a study."""

from dataclasses import asdict, replace
from pathlib import Path

from fragdash.errors import InputError
from fragdash.files import read_whole
from fragdash.limits import MAX_UNPACKED_BYTES
from fragdash.readers.tables import Layout, Roles, guess_roles, join, read_file
from fragdash.studies.examples import EXAMPLES, change_roles, open_example
from fragdash.studies.settings import Settings
from fragdash.studies.study import Source, Study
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

    What `roles` and `layout` leave open is guessed where the choice is plain.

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
    if not path.exists():
        raise InputError(
            f'There is no file or example "{source}". The examples are {", ".join(EXAMPLES)}.'
        )
    table, words = read_file(path, layout), [path.name]
    if edp_file is not None:
        table = join(table, read_file(Path(edp_file), layout))
        words += ["--edp-file", Path(edp_file).name]
    return Study(Source(table, guess_roles(table, roles), tuple(words)), Settings())


def is_stored(source: str | Path) -> bool:
    """Whether a source brings its own roles and settings."""
    return source in EXAMPLES or Path(source).suffix.lower() == ENDING


def with_columns(study: Study, roles: Roles) -> Study:
    """The study with other roles, less the settings that were in a replaced column's unit."""
    old = study.source
    if roles == old.roles:
        return study
    source, settings = change_roles(old, guess_roles(old.table, roles)), study.settings
    if any(getattr(source.roles, role) != getattr(old.roles, role) for role in _ANSWERS):
        settings = replace(settings, thresholds=(), focus=1)
    if source.roles.im != old.roles.im:
        settings = replace(settings, inspect=None, second_im=None, slice_at=None)
    return Study(source, settings)
