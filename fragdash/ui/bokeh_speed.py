"""Makes a page cheaper for Bokeh to build, which decides how fast a whole class can arrive.

Whenever a property of a model is read, Bokeh works out again facts that depend only on the model's
class. Here its own functions are kept, and their answers remembered. They are not public, so one
that a later Bokeh lacks is passed over: the page is then slower, and otherwise the same.
"""

from functools import cache
from typing import Any

from bokeh.core import has_props
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.model import util
from bokeh.settings import settings

HasProps: Any = has_props.HasProps
_HOLD_NO_MODEL = frozenset({type(None), bool, int, float, str})


def speed_up_bokeh() -> None:
    settings.perform_document_validation.set_value(False)  # it only logs advice for developers
    if defaults := vars(HasProps).get("_overridden_defaults"):
        remembered: Any = cache(defaults.__func__)
        HasProps._overridden_defaults = classmethod(remembered)
    if hasattr(HasProps, "themed_values"):
        _skip_missing_themes()
    if hasattr(PropertyDescriptor, "has_unstable_default"):
        _remember_unstable_defaults()
    if hasattr(util, "visit_value_and_its_immediate_references"):
        _skip_plain_values()


def _skip_missing_themes() -> None:
    """Bokeh finds that a model has no theme by catching an exception."""
    themed_values = HasProps.themed_values
    HasProps.themed_values = lambda model: (
        themed_values(model) if "__themed_values__" in vars(model) else None
    )


def _remember_unstable_defaults() -> None:
    is_unstable = PropertyDescriptor.has_unstable_default
    known: dict[tuple[Any, type], bool] = {}

    def remembered(descriptor: Any, model: Any) -> bool:
        if (key := (descriptor, type(model))) not in known:
            known[key] = is_unstable(descriptor, model)
        return known[key]

    PropertyDescriptor.has_unstable_default = remembered


def _skip_plain_values() -> None:
    """Bokeh runs an import statement for each value that it searches for models."""
    visit = util.visit_value_and_its_immediate_references

    def visit_unless_plain(value: Any, visitor: Any) -> None:
        if type(value) not in _HOLD_NO_MODEL:
            visit(value, visitor)

    util.visit_value_and_its_immediate_references = visit_unless_plain
