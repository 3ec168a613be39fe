"""Runs a structure's file in this process, so that every build gives the same model."""

import hashlib
import site
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from fragdash.errors import InputError
from fragdash.simulation.commands import Command, first_difference, recording
from fragdash.simulation.model import Model, OpenSees
from fragdash.simulation.structure import Structure
from fragdash.simulation.worker import ModelError

_INSTALLED = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
    str(Path(__file__).parents[1]),
)
# Python runs a module once, so the user's own are forgotten before they are needed again.
_imported_by_file: set[str] = set()
_imported_by_build: set[str] = set()


class Script:
    """A structure's file. ``commands`` are those of a build, and ``wiped`` those outside it."""

    def __init__(self, ops: OpenSees, structure: Structure) -> None:
        self.ops, self.structure = ops, structure
        self._load()
        self.model, self.commands = self._run()
        self._loads_each_time = False

    def build(self, *, load: bool = False) -> None:
        """Wipe OpenSees and make the model again, after running the file anew if ``load``."""
        if load or self._loads_each_time:
            self._load()
        model, commands = self._run()
        parting = first_difference(self.commands, commands)
        only_tags = parting and not first_difference(self.commands, commands, ignore_tags=True)
        if only_tags and not self._loads_each_time:
            self._loads_each_time = True  # which resets a counter at the top of the file
            self.build()
            return
        if parting:
            first, later = (command or "nothing more" for command in parting)
            raise self._differs(f"one gives {first} where another gives {later}")
        if _comparable(model) != _comparable(self.model):
            raise self._differs("they return different Models")
        self.model = model

    def imports_digest(self) -> str:
        """A hash of the modules beside the file that it has loaded, or nothing if there is none."""
        model, sources = Path(self.structure.path), []
        for name in sorted(_imported_by_file | _imported_by_build):
            file = Path(getattr(sys.modules.get(name), "__file__", None) or "")
            top = name.partition(".")[0]
            if file == model.with_name(f"{top}.py") or model.parent / top in file.parents:
                sources.append(file.read_bytes())
        return hashlib.sha256(b"".join(sources)).hexdigest() if sources else ""

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Turn an error into one that names the line of the structure's file."""
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame.lineno for frame in frames if frame.filename == self.structure.path]
            where, text = self.structure.name, ""
            if own and own[-1]:
                where += f", line {own[-1]}"
                text = "\n    " + self.structure.source.split("\n")[own[-1] - 1].strip()
            raise ModelError(f"{where}: {type(error).__name__}: {error}{text}") from None

    @property
    def wiped_advice(self) -> str:
        """What to say of commands that the file gives as it is loaded, if it gives any."""
        if not self.wiped:
            return ""
        return (
            f"{self.structure.name} gives {len(self.wiped):,} OpenSees command(s) outside build, "
            f"from {self.wiped[0]} on, and those are wiped before build is called. If the model "
            "needs them, move them, or the import that runs them, into build."
        )

    def _load(self) -> None:
        structure = self.structure
        module = sys.modules["fragdash_model"] = ModuleType("fragdash_model")
        module.__file__ = structure.path
        if not structure.built_in and (folder := str(Path(structure.path).parent)) not in sys.path:
            sys.path.append(folder)  # for the modules beside it
        _forget(_imported_by_build)
        self.ops.wipe()
        with (
            self.locating_errors(),
            _importing_afresh(_imported_by_file),
            recording(self.ops) as commands,
        ):
            exec(compile(structure.source, structure.path, "exec"), module.__dict__)
        self.wiped = [command for command in commands if command.name != "model"]
        self._build = module.build

    def _run(self) -> tuple[Model, list[Command]]:
        self.ops.wipe()
        try:
            with (
                self.locating_errors(),
                _importing_afresh(_imported_by_build),
                recording(self.ops) as given,
            ):
                model = self._build(self.ops, **self.structure.values)
        except ModelError as error:
            raise ModelError(f"{error}\n{self.wiped_advice}".strip()) from None
        if not isinstance(model, Model):
            raise InputError(
                f"{self.structure.name}: build must end with "
                "return Model([Drift(...)], gravity=...)."
            )
        return model, given

    def _differs(self, how: str) -> InputError:
        return InputError(
            f"Two builds of {self.structure.name} differ: {how}. build is called before every run "
            "and must make the same model, so seed any random numbers inside it, and keep "
            "nothing from one call to the next."
        )


def _comparable(model: Model) -> tuple[Model, list[str]]:
    """Its functions are new with each build."""
    return replace(model, stress_ratios=None, demands={}), list(model.demands)


@contextmanager
def _importing_afresh(names: set[str]) -> Iterator[None]:
    """Forget the modules in ``names``, and put there the user's own that the block imports."""
    _forget(names)
    before = set(sys.modules)
    try:
        yield
    finally:
        names.update(name for name in sys.modules.keys() - before if _is_own(sys.modules[name]))


def _forget(names: set[str]) -> None:
    for name in names:
        sys.modules.pop(name, None)
        package, _, inner = name.rpartition(".")
        if package in sys.modules:  # or "from package import inner" would still find it
            vars(sys.modules[package]).pop(inner, None)
    names.clear()


def _is_own(module: ModuleType) -> bool:
    file = Path(getattr(module, "__file__", None) or "")
    return file.suffix == ".py" and not any(file.is_relative_to(folder) for folder in _INSTALLED)
