"""The ``.fragdash`` file: a zip of ``study.json`` and the table. It holds no pickle."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from fragdash.errors import InputError
from fragdash.files import write_atomically
from fragdash.limits import MAX_UNPACKED_BYTES
from fragdash.readers.tables import Roles, table_from_bytes, table_to_bytes
from fragdash.studies.settings import Settings
from fragdash.studies.study import Case, Study

ENDING = ".fragdash"
FORMAT = 1

_LARGEST = {"study.json": 2**22, "table": MAX_UNPACKED_BYTES}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError),
    *(KeyError, TypeError, ValueError, AttributeError, OverflowError),
)


def save_study(study: Study, path: str | Path) -> None:
    """Write the data and every setting to one file, which `open_study` reads."""
    write_atomically(path, study_to_bytes(study))


def study_to_bytes(study: Study) -> bytes:
    source = study.source
    description = {
        "format": FORMAT,
        "written_by": version("fragdash"),
        "source": source.words,
        "example": source.example,
        "roles": asdict(source.roles),
        "settings": study.settings.to_dict(),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        text = json.dumps(description, indent=1, default=lambda numpy_number: numpy_number.item())
        archive.writestr(zipfile.ZipInfo("study.json"), text)
        archive.writestr(
            zipfile.ZipInfo("table"), table_to_bytes(source.table), zipfile.ZIP_DEFLATED, 1
        )
    return buffer.getvalue()


def study_from_bytes(content: bytes, name: str) -> Study:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            stored = json.loads(_member(archive, "study.json"))
            if stored["format"] > FORMAT:
                raise InputError(
                    f"It was saved by a newer fragdash (study format {stored['format']}; this "
                    f"one reads up to {FORMAT}). Upgrade fragdash to open it."
                )
            table = table_from_bytes(_member(archive, "table"))
        roles = Roles(**stored["roles"] | {"edp": tuple(stored["roles"]["edp"])})
        words = tuple(str(word) for word in stored["source"])
        source = Case(table, roles, words, stored["example"] and str(stored["example"]))
        return Study(source, Settings.from_dict(stored["settings"]))
    except InputError as error:
        raise InputError(f"{name} cannot be opened. {error}") from None
    except _DAMAGE:
        raise InputError(
            f"{name} is damaged, or is not a fragdash study. Use another copy, or export it again."
        ) from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(name)
    if member.file_size > _LARGEST[name]:
        raise InputError(f"It unpacks to more than {_LARGEST[name] // 2**20} MB. Use fewer rows.")
    with archive.open(member) as file:
        return file.read(member.file_size)  # a size that lies must not unpack without end
