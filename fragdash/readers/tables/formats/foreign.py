"""Files of other sorts, named for what they are."""

import re

from fragdash.errors import InputError

_SAVE = "Save the numbers as CSV or .xlsx."
_HAZARD = "It belongs on the Risk tab, or as the hazard of a fit."
_SIMULATE = "with fragdash simulate, or on the Simulate tab."
_BINARY = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0{4}": ("a picture", _SAVE),
    rb"\s*%PDF-": ("a PDF document", _SAVE),
    rb"{\\rtf|PK\x03\x04.*word/document|\xd0\xcf.{510}\xec\xa5": ("a Word document", _SAVE),
    rb"\x80[\x02-\x05].*\.\Z": ("a Python pickle", f"Opening one can run any code. {_SAVE}"),
    rb"PK\x03\x04.{26}study\.json": ("a fragdash study", "Open it as a study, on its own."),
    rb"\x89HDF": ("an HDF5 file that MATLAB did not write", _SAVE),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": ("an archive", "Unpack it first."),
}
_TEXT = {
    # PEER in its two styles, ESM, K-NET, then CSMIP and SMC
    r"^ *NPTS *= *\d+[ ,]+DT *=|^ *\d+ +[\d.]+ +NPTS, *DT|^SAMPLING_INTERVAL_S:"
    r"|\AOrigin Time .*\nLat\. |^ *(?:\d )?(?:UN)?CORRECTED ACCELEROGRAM": (
        "an accelerogram",
        f"Records are run through a structure {_SIMULATE}",
    ),
    r"\blat,(?:depth,)?poe-\d": ("an OpenQuake hazard curve", _HAZARD),
    r"^(?:name, *)?lon, *lat(?:, *\d*\.\d[\d.e+-]*){5}"
    r'|\A\s*{(?s:.*)"response"(?s:.*)"(?:xs|xval\w*)"': (
        "a USGS hazard curve",
        _HAZARD,
    ),
    r"^ *(?:(?:import|from) +openseespy|model +basic\w* +-ndm|uniaxialMaterial +\w+ +[$\d])": (
        "an OpenSees script",
        f"A structure is run {_SIMULATE}",
    ),
    r"\A\s*<(?s:.*)<nrml|\A\s*<nrml": ("an OpenQuake model (NRML)", "Give the runs behind it."),
    r"\A\s*<(?:\?xml|html|!doc|svg)": ("an XML or HTML document", _SAVE),
}
_START = 20_000  # characters that are looked at


def refuse_binary(content: bytes, name: str) -> None:
    for signature, (sort, remedy) in _BINARY.items():
        if re.match(signature, content, re.DOTALL):
            raise InputError(f"{name} is {sort}, not a table of results. {remedy}")


def refuse_text(text: str, name: str) -> None:
    for signature, (sort, remedy) in _TEXT.items():
        if re.search(signature, text[:_START], re.MULTILINE | re.IGNORECASE):
            raise InputError(f"{name} is {sort}, not a table of results. {remedy}")
