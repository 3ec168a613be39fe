"""Files from the browser, as bytes. The limits are kept here, whatever the browser claims."""

import base64
from collections.abc import Callable
from pathlib import PureWindowsPath
from typing import Any

import param
from panel.custom import JSComponent

from fragdash.errors import InputError
from fragdash.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from fragdash.ui.text import ASSETS

Upload = tuple[str, bytes]  # a file's name, without any folder, and its content

_LONGEST_NAME = 200


class FilePicker(JSComponent):
    """Panel's own inputs either drop the connection at 20 MB, or check no size and decode text."""

    label = param.String()
    tip = param.String()
    whole_page = param.Boolean(doc="Whether a file dropped anywhere on the page comes here.")

    _esm = (ASSETS / "picker.js").read_text(encoding="utf-8")
    _stylesheets = [(ASSETS / "picker.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(
        self,
        receive: Callable[[list[Upload]], None],
        refuse: Callable[[InputError], None],
        *,
        most_files: int = 1,
        **params: Any,
    ) -> None:
        super().__init__(**{"margin": 0} | params)
        self._receive, self._refuse, self._most_files = receive, refuse, most_files
        self._files: list[tuple[str, int, bytearray]] = []

    def _handle_msg(self, data: Any) -> None:
        try:
            self._take(data)
        except InputError as error:
            self._give_up(error)
        except (KeyError, IndexError, TypeError, ValueError):
            self._give_up(
                InputError(
                    "The file did not arrive whole. Choose it again; a folder must be zipped first."
                )
            )
        else:
            self._send_msg(True)

    def _take(self, message: dict[str, Any]) -> None:
        if "files" in message:
            self._files = self._announced(message["files"])
        elif "piece" in message:
            _, size, content = self._files[message["index"]]
            piece = base64.b64decode(message["piece"])
            if len(content) + len(piece) > size:
                raise ValueError("more than was announced")
            content.extend(piece)
        else:
            files, self._files = self._files, []
            if not (message["done"] and files) or any(len(got) != size for _, size, got in files):
                raise ValueError("less than was announced")
            self._receive([(name, bytes(content)) for name, _, content in files])

    def _announced(self, files: list[Any]) -> list[tuple[str, int, bytearray]]:
        if len(files) > self._most_files:
            raise InputError(f"That is {len(files):,} files. Choose at most {self._most_files:,}.")
        named = [
            (PureWindowsPath(name).name[-_LONGEST_NAME:], abs(int(size))) for name, size in files
        ]
        for name, size in named:
            if size > MAX_FILE_BYTES:
                raise InputError(
                    f"{name} is {size / 2**20:,.0f} MB, and the limit is {MAX_FILE_BYTES // 2**20} "
                    "MB. Leave out the columns or records that are not needed."
                )
        if sum(size for _, size in named) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"Together the files pass {MAX_UNPACKED_BYTES // 2**20} MB. Choose fewer."
            )
        return [(name, size, bytearray()) for name, size in named]

    def _give_up(self, error: InputError) -> None:
        self._files = []
        self._send_msg(False)
        self._refuse(error)
