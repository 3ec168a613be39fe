"""The ``fragdash fit`` command that reproduces a study."""

from dataclasses import fields
from typing import Any

from fragdash.declared import Listed, Switch, as_listed, settings_of
from fragdash.readers.tables.choices import DECIMALS, SEPARATORS, Layout, key_of
from fragdash.readers.tables.roles import Roles
from fragdash.risk.hazard import HazardCurve
from fragdash.studies.examples import EXAMPLES
from fragdash.studies.options import to_options, to_text
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study


def command_of(study: Study) -> list[str]:
    """The command's words. Files are named without their folders.

    Data that were never a file (pasted cells, a campaign on the page) are named as the study
    file that holds them.
    """
    source, settings = study.source, study.settings
    example = EXAMPLES.get(source.example or "")
    if not all(case.words for case in study.cases) or _changes_an_example(study):
        return ["fragdash", "fit", "study.fragdash"]
    words = [
        "fragdash",
        "fit",
        *(w for own in dict.fromkeys(c.words for c in study.cases) for w in own),
    ]
    layout = Layout() if example else _shared([case.table.layout for case in study.cases])
    words += to_flags(layout, _shared([case.roles for case in study.cases]))
    for option, text in to_options(settings, example.settings if example else Settings()):
        if isinstance(option.declared, Switch):
            words.append(f"--{option.name}" if text == "1" else f"--no-{option.name}")
        elif text.startswith("-"):
            words.append(f"--{option.name}={text}")
        else:
            words += [f"--{option.name}", text]
    if isinstance(hazard := settings.hazard, HazardCurve):
        words += ["--hazard", settings.hazard_file]
        words += [f"--site={hazard.site}"] if hazard.site else []
        words += [f"--hazard-im={hazard.im}"] if hazard.im else []
        words += ["--hazard-years", to_text(hazard.years)] if hazard.years else []
        said, headed = hazard.im_of(study.dataset), study.dataset.im_quantity
        for flag, name in (("--im-type", "kind"), ("--period", "period"), ("--im-unit", "unit")):
            if (value := getattr(said, name)) and value != getattr(headed, name):
                words += [flag, to_text(value)]
    return words


def _changes_an_example(study: Study) -> bool:
    """Whether it holds an example, with other cases than that example's own."""
    examples = [EXAMPLES[case.example] for case in study.cases if case.example in EXAMPLES]
    if not examples or not examples[0].cases:
        return bool(examples and study.other_cases)
    return [case.name for case in study.cases] != [name for name, _ in examples[0].cases]


def _shared(choices: list[Any]) -> Any:
    """Those on which all cases agree. The others were guessed, and will be again."""
    first = vars(choices[0])
    return type(choices[0])(
        **{k: x for k, x in first.items() if all(vars(c)[k] == x for c in choices)}
    )


def to_flags(layout: Layout, roles: Roles) -> list[str]:
    """The arguments of ``fragdash fit`` that make these choices, not yet quoted for a shell.

    >>> to_flags(Layout(separator="\\t"), Roles(im="PGA", edp=("Drift",), blank="collapse"))
    ['--separator', 'tab', '--im', 'PGA', '--edp', 'Drift', '--blank', 'collapse']
    """
    spelled = {"separator": SEPARATORS, "decimal": DECIMALS}
    words = []
    for choices in (layout, roles):
        for field in fields(choices):
            value, flag = getattr(choices, field.name), f"--{key_of(field.name)}"
            if value == field.default:
                continue
            if isinstance(value, bool):
                words.append(flag if value else f"--no-{field.name}")
                continue
            if isinstance(settings_of(choices)[field.name], Listed):
                value = as_listed(value)
            names = {mark: name for name, mark in spelled.get(field.name, {}).items()}
            for item in value if isinstance(value, tuple) else (value,):
                text = str(names.get(item, item))
                words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words
