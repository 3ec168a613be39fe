"""The kinds of file, and the one way to each of them."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from numpy.typing import ArrayLike

from fragdash.errors import InputError
from fragdash.estimators import FragilityModel
from fragdash.exports.curves_csv import curves_csv
from fragdash.exports.exported import Exported
from fragdash.exports.model_options import ModelOptions
from fragdash.exports.openquake import openquake_model
from fragdash.exports.pelicun import pelicun_model
from fragdash.exports.summary_csv import summary_csv
from fragdash.exports.vulnerability import vulnerability_model
from fragdash.files import write_atomically
from fragdash.notes import Note
from fragdash.ranges import require_choice, require_type
from fragdash.studies.study import Study
from fragdash.studies.study_file import study_to_bytes


class Format(NamedTuple):
    title: str
    summary: str
    needs_model_options: bool = False


FORMATS: Mapping[str, Format] = MappingProxyType(
    {
        ".csv": Format("Curves (CSV)", "Curves, bands and parameters, one row for each point."),
        ".summary.csv": Format("Medians and betas", "One row for each case and threshold."),
        ".svg": Format("Figure (SVG)", "The curves as a vector figure."),
        ".png": Format("Figure (PNG)", "The curves as an image, at 300 dpi."),
        ".xml": Format("OpenQuake model", "NRML 0.5, with one function for each method.", True),
        ".vulnerability.xml": Format(
            "OpenQuake vulnerability", "Mean loss against IM; it needs loss ratios.", True
        ),
        ".pelicun.csv": Format("pelicun model", "A table with one row for each method.", True),
        ".html": Format("Report (HTML)", "Data, settings, figures and verdicts in one file."),
        ".fragdash": Format("Study", "The data and every setting, to open again later."),
    }
)


def ending_of(path: str | Path) -> str:
    """The key of `FORMATS` that a file's name asks for.

    >>> ending_of("frame.CSV"), ending_of("out/frame.pelicun.csv")
    ('.csv', '.pelicun.csv')
    """
    name = Path(str(path)).name
    endings = [ending for ending in FORMATS if name.lower().endswith(ending)]
    if not endings:
        raise InputError(
            f'The name "{name}" does not say what to export. End it with one of: '
            f"{', '.join(FORMATS)}."
        )
    return max(endings, key=len)


def render(
    study: Study,
    ending: str,
    options: ModelOptions = ModelOptions(),
    *,
    at: ArrayLike | None = None,
) -> Exported:
    """The content of a file. `at` gives the CSV's intensities, and adds a table to the report."""
    require_choice("The file's ending", ending, FORMATS)
    match ending:
        case ".csv":
            return curves_csv(study, at)
        case ".summary.csv":
            return summary_csv(study)
        case ".vulnerability.xml":
            return vulnerability_model(study, options)
        case ".xml":
            return openquake_model(study, options)
        case ".pelicun.csv":
            return pelicun_model(study, options)
        case ".fragdash":
            return Exported(study_to_bytes(study))
        case ".html":  # this and the figures load Matplotlib, which takes a second
            from fragdash.exports.report import report

            return report(study, at)
        case _:
            from fragdash.exports.figures import fragility_figure

            return fragility_figure(study, ending.removeprefix("."))


def export(
    study: Study | FragilityModel,
    path: str | Path,
    options: ModelOptions | None = None,
    *,
    at: ArrayLike | None = None,
) -> tuple[Note, ...]:
    """Write a file, whole or not at all, and return the notes that belong with it.

    Args:
        study: A model from `fit`, or a study.
        path: Its ending says what to write: ``.csv``, ``.svg``, ``.png``, ``.xml`` (OpenQuake's
            NRML 0.5), ``.vulnerability.xml``, ``.pelicun.csv``, ``.summary.csv``,
            ``.html`` (a report) or ``.fragdash`` (a study).
        options: What an OpenQuake or pelicun file needs and the IM's name does not say.
        at: The intensities of a CSV, and of a table in a report.

    >>> import tempfile, fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), [0.7, 1.5])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     notes = export(model, f"{folder}/frame.xml", ModelOptions(period=0.6))
    >>> notes[0]
    'The intensity measure is SA(0.6) in g, from "Sa (g)".'
    """
    whole = Study.of_model(study) if isinstance(study, FragilityModel) else study
    require_type("What is exported", whole, Study, "Give a study, or a model from fit.")
    require_type("options", options or ModelOptions(), ModelOptions, "Write ModelOptions(...).")
    ending = ending_of(path)
    content, notes = render(whole, ending, options or ModelOptions(), at=at)
    write_atomically(path, content)
    return notes
