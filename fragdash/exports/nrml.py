"""What the OpenQuake engine's models share, in NRML 0.5."""

from collections.abc import Iterable, Sequence
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fragdash.errors import InputError
from fragdash.exports.model_file import ModelFiles
from fragdash.exports.model_options import STOREY_DRIFT, ModelIntensity
from fragdash.exports.text import identifier, writable
from fragdash.notes import Note

IN_TAXONOMY = "/+:.-"

_NAMESPACE = "http://openquake.org/xmlns/nrml/0.5"


def model(tag: str, files: ModelFiles) -> Element:
    name = identifier(files.name, "-")[:75] or "structure"
    body = Element(tag, id=name, assetCategory="buildings", lossCategory="structural")
    SubElement(body, "description")
    return body


def document(body: Element, files: ModelFiles, notes: Sequence[Note]) -> bytes:
    """The notes go into the model's description."""
    sizes = " and ".join(file.size for file in files.cases)
    origin = f"Fitted to {sizes} by fragdash {version('fragdash')}."
    body[0].text = writable("\n".join([origin, *files.data_notes, *notes]))
    root = Element("nrml", xmlns=_NAMESPACE)
    root.append(body)
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True) + b"\n"


def imt(im: ModelIntensity) -> str:
    if im.kind == STOREY_DRIFT:
        raise InputError("OpenQuake takes shaking as its IM, and not a drift. Export for pelicun.")
    return im.kind.replace("AVGSA", "AvgSA") + (f"({float(im.period)})" if im.period else "")


def numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.10g}" for value in values)
