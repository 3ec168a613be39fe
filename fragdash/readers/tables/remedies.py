"""The remedies that notes and errors offer, such as ``by=Type``, as changes to a reading."""

from typing import Any

from fragdash.declared import settings_of
from fragdash.readers.tables.choices import Layout
from fragdash.readers.tables.roles import Roles


def changes_of(remedy: str, choices: Layout | Roles) -> dict[str, Any]:
    """By field. Empty if it gives no value, or is about other settings than these."""
    fields = {declared.key: (name, declared) for name, declared in settings_of(choices).items()}
    changes: dict[str, Any] = {}
    for line in remedy.split("\n"):
        key, has_value, text = line.partition("=")
        if not has_value or key not in fields:
            return {}
        name, declared = fields[key]
        kept = changes.get(name, getattr(choices, name) if name in ("where", "accept") else ())
        changes[name] = (*kept, text) if declared.repeats else declared.from_text(text)
    return changes
