"""The ``.fragdash`` file: a zip of ``study.json`` and the cases' tables. It holds no pickle."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any

from fragdash.errors import InputError
from fragdash.limits import MAX_CASES, MAX_UNPACKED_BYTES
from fragdash.readers.tables import Roles, Table, table_from_bytes, table_to_bytes
from fragdash.readers.tables.pools import not_run
from fragdash.studies.case import Case
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study

ENDING = ".fragdash"
FORMAT = 3

_LARGEST_DESCRIPTION = 2**22
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError),
    *(KeyError, TypeError, ValueError, AttributeError, OverflowError),
)


def study_to_bytes(study: Study) -> bytes:
    if any(case.dataset.pool and not not_run(case.table).any() for case in study.cases):
        raise InputError(
            "A pool's dataset alone does not say which demands are predicted. Save the study that "
            "open_study gives for its table."
        )
    tables = list(dict.fromkeys(case.table for case in study.cases))
    cases = [
        {"name": c.name, "source": c.words, "example": c.example, "roles": asdict(c.roles)}
        | {"table": tables.index(c.table), "group": c.group}
        for c in study.cases
    ]
    description = {
        "format": FORMAT,
        "written_by": version("fragdash"),
        "cases": cases,
        "settings": study.settings.to_dict(),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        text = json.dumps(description, indent=1, default=lambda numpy_number: numpy_number.item())
        archive.writestr(zipfile.ZipInfo("study.json"), text)
        for index, table in enumerate(tables):
            entry = zipfile.ZipInfo(_table_name(index))
            archive.writestr(entry, table_to_bytes(table), zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def study_from_bytes(content: bytes, name: str) -> Study:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require_size(archive)
            stored = json.loads(_member(archive, "study.json"))
            if stored["format"] > FORMAT:
                raise InputError(
                    f"It was saved by a newer fragdash (study format {stored['format']}; this "
                    f"one reads up to {FORMAT}). Upgrade fragdash to open it."
                )
            # Format 1 holds one case, whose entries stand beside the settings.
            described = [stored] if stored["format"] == 1 else stored["cases"][: MAX_CASES + 1]
            table = cache(lambda index: table_from_bytes(_member(archive, _table_name(index))))
            # Before format 3, each case has a table of its own.
            first, *others = (
                _case(case, table(case.get("table", index))) for index, case in enumerate(described)
            )
        return Study(first, Settings.from_dict(stored["settings"]), tuple(others))
    except InputError as error:
        raise InputError(f"{name} cannot be opened. {error}") from None
    except _DAMAGE:
        raise InputError(
            f"{name} is damaged, or is not a fragdash study. Use another copy, or export it again."
        ) from None


def _case(stored: dict[str, Any], table: Table) -> Case:
    roles, group = Roles(**stored["roles"]), stored.get("group")
    words, example = tuple(map(str, stored["source"])), stored["example"] and str(stored["example"])
    return Case(table, roles, words, example, stored.get("name", ""), group and str(group))


def _table_name(index: int) -> str:
    return f"table {index + 1}" if index else "table"


def _require_size(archive: zipfile.ZipFile) -> None:
    too_large = sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES
    if too_large or archive.getinfo("study.json").file_size > _LARGEST_DESCRIPTION:
        limit = MAX_UNPACKED_BYTES if too_large else _LARGEST_DESCRIPTION
        raise InputError(f"It unpacks to more than {limit // 2**20} MB. Use fewer rows.")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(name)
    with archive.open(member) as file:
        return file.read(member.file_size)  # a size that lies must not unpack without end
