"""A structure's file, described without running any of it."""

import ast
import hashlib
import importlib.util
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fragdash.errors import InputError

BUILT_IN = ("steel-frame", "bridge-pier", "oscillator", "hinge-frame")
_AS_IT_IS = "Name a node of each floor, from the base up, and give g in its units."
_SCRIPT_SETTINGS = ("floors", "gravity")


@dataclass(frozen=True)
class Setting:
    """A keyword of ``build`` whose default is a number. ``RANGES`` in the file gives the rest."""

    name: str
    value: float
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    whole: bool = False  # annotated as int


@dataclass(frozen=True)
class Structure:
    """The source of a model, with values for its settings. Get one from ``find_structure``."""

    name: str
    summary: str
    settings: tuple[Setting, ...]
    path: str
    source: str
    # Of a plain script, whose `source` then replays the commands that it gave:
    digest: str = ""  # of all the files that it read
    options: tuple[tuple[str, str], ...] = ()  # such as its floors, for a table's header
    notes: tuple[str, ...] = ()

    @property
    def script_settings(self) -> dict[str, str]:
        return dict(self.options)

    @property
    def built_in(self) -> bool:
        return self.name in BUILT_IN

    @property
    def fingerprint(self) -> str:
        return self.digest or hashlib.sha256(self.source.encode()).hexdigest()

    @property
    def values(self) -> dict[str, float]:
        return {setting.name: setting.value for setting in self.settings}

    def with_settings(self, values: Mapping[str, float]) -> "Structure":
        """The same structure with some settings changed."""
        settings = {setting.name: setting for setting in self.settings}
        for name, value in values.items():
            if name not in settings:
                offered = ", ".join(settings) or "none"
                raise InputError(f'{self.name} has no setting "{name}". It has: {offered}.')
            setting = settings[name]
            if not (math.isfinite(value) and setting.low <= value <= setting.high):
                raise InputError(
                    f"{name} is {value:g}. "
                    f"Give from {setting.low:g} to {setting.high:g} {setting.unit}".strip()
                    + "."
                )
            if setting.whole and value % 1:
                raise InputError(f"{name} is {value:g}. Give a whole number.")
            settings[name] = replace(setting, value=_typed(value, setting))
        return replace(self, settings=tuple(settings.values()))


def find_structure(name: str | Path) -> Structure:
    """A built-in structure by name, or the one in a Python file. Never pass a visitor's text."""
    if name in BUILT_IN:
        file = Path(__file__).with_name("structures") / f"{str(name).replace('-', '_')}.py"
        return _describe(file, str(name))
    path = Path(name)
    if path.suffix.lower() == ".tcl":
        raise InputError(f"{path.name} is a plain script. {_AS_IT_IS}", settings=_SCRIPT_SETTINGS)
    if path.suffix.lower() != ".py":
        raise InputError(
            f'"{name}" is no structure. Use {", ".join(BUILT_IN)} or a .py or .tcl file.'
        )
    return _describe(path, path.name)


def list_structures(folder: str | Path | None = None) -> tuple[list[Structure], list[str]]:
    """The built-in structures and those in ``folder``, with a note on each file left out."""
    structures, notes = [find_structure(name) for name in BUILT_IN], []
    if folder is not None and not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder. Name the one that holds the model files.")
    for path in [] if folder is None else sorted(Path(folder).glob("[!_.]*.py")):
        try:
            structures.append(find_structure(path))
        except InputError as error:
            notes.append(str(error))
    return structures, notes


def _describe(path: Path, name: str) -> Structure:
    try:
        source = importlib.util.decode_source(path.read_bytes())
        tree = ast.parse(source)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check the path.") from None
    except SyntaxError as error:
        line = f", line {error.lineno}" if error.lineno else ""
        raise InputError(f"{name}{line}: {error.msg}. Fix it, and save as UTF-8.") from None
    except ValueError:
        raise InputError(f"{name} is not UTF-8 text. Save it as UTF-8.") from None
    builds = [n for n in tree.body if isinstance(n, ast.FunctionDef) and n.name == "build"]
    if not builds:
        raise InputError(
            f'{name} has no function "build(ops)". Add one that returns a Model, or run it as a '
            f"plain script. {_AS_IT_IS}",
            settings=_SCRIPT_SETTINGS,
        )
    summary = (ast.get_docstring(tree) or "").partition("\n")[0]
    settings = _settings(builds[-1].args, _ranges(tree, name))
    return Structure(name, summary, settings, str(path.resolve()), source)


def _ranges(tree: ast.Module, name: str) -> dict[str, tuple[float, float, str]]:
    for node in tree.body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "RANGES":
            try:
                return {
                    key: (float(low), float(high), str(unit))
                    for key, (low, high, unit) in ast.literal_eval(node.value).items()
                }
            except (ValueError, TypeError, AttributeError):
                raise InputError(
                    f"{name}, line {node.lineno}: write RANGES with plain values, "
                    'such as {"height": (2, 10, "m")}.'
                ) from None
    return {}


def _settings(
    arguments: ast.arguments, ranges: Mapping[str, tuple[float, float, str]]
) -> tuple[Setting, ...]:
    optional = arguments.args[len(arguments.args) - len(arguments.defaults) :]
    defaults = [*arguments.defaults, *arguments.kw_defaults]
    settings = []
    for argument, default in zip([*optional, *arguments.kwonlyargs], defaults, strict=False):
        try:
            value = None if default is None else ast.literal_eval(default)
        except ValueError:
            continue
        if isinstance(value, int | float) and not isinstance(value, bool):
            whole = argument.annotation is not None and ast.unparse(argument.annotation) == "int"
            low, high, unit = ranges.get(argument.arg, (-math.inf, math.inf, ""))
            settings.append(Setting(argument.arg, value, low, high, unit, whole))
    return tuple(settings)


def _typed(value: float, setting: Setting) -> float:
    """A whole value stays an int where the default is one, as it may count storeys or bars."""
    return int(value) if isinstance(setting.value, int) and value % 1 == 0 else float(value)
