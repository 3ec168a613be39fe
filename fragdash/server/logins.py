"""Logins from a JSON file of names and passwords, which may be edited while the server runs.

Panel's own login reads the file only when a password is typed, so its cookie outlives a removed
name. Here every request is checked against the file as it is now.
"""

import hashlib
import hmac
import json
import logging
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from panel.auth import BasicAuthProvider, BasicLoginHandler
from panel.config import config

from fragdash.errors import InputError
from fragdash.files import read_whole

_NO_LOGINS = "Nobody can log in: the server's list of logins is empty or damaged. Tell its owner."
_STAMP = "fragdash_login"  # a cookie that tells which password was typed


def read_logins(path: str | Path) -> dict[str, str]:
    """In UTF-8 or UTF-16, with a byte-order mark or without, or in Windows's Western encoding."""
    content, where = read_whole(path), ""
    try:
        try:
            logins = json.loads(content)
        except UnicodeDecodeError:
            logins = json.loads(content.decode("cp1252"))
        if all(name and isinstance(word, str) and word for name, word in logins.items()):
            return dict(logins)
    except json.JSONDecodeError as error:
        where = f": see line {error.lineno}, column {error.colno}"
    except (ValueError, AttributeError):
        pass
    raise InputError(f'{path} is no list of logins{where}. Write it as {{"name": "password"}}.')


def logins_now(path: str | Path) -> dict[str, str]:
    """While the file is missing or damaged, nobody is let in."""
    try:
        written = Path(path).stat().st_mtime_ns
    except OSError:
        written = 0
    return _logins_as_written(Path(path), written)


@lru_cache(maxsize=1)
def _logins_as_written(path: Path, _written: int) -> dict[str, str]:
    try:
        return read_logins(path)
    except InputError as error:
        logging.getLogger("fragdash").error("Nobody can log in: %s", error)
        return {}


class FileLogins(BasicAuthProvider):
    """A login lasts for as long as its name and its password are in the file."""

    def __init__(self, path: Path, **pages: str) -> None:
        self._path = path
        super().__init__(**pages)

    @property
    def get_user(self) -> Callable[[Any], str | None]:
        signed_user = super().get_user

        def admitted_user(request: Any) -> str | None:
            name, stamp = signed_user(request), request.get_cookie(_STAMP, "")
            password = logins_now(self._path).get(name)
            return name if password and _same(stamp, _stamp(name, password)) else None

        return admitted_user

    @property
    def login_handler(self) -> type:
        super().login_handler  # noqa: B018  (reading it sets the form's template)
        return type("Login", (_Login,), {"logins_path": self._path})


class _Login(BasicLoginHandler):
    logins_path: Path

    def post(self) -> None:
        if logins_now(self.logins_path):
            super().post()
        else:
            self.redirect("?" + urlencode({"error": _NO_LOGINS}))

    def _validate(self, username: str, password: str) -> bool:
        expected = logins_now(self.logins_path).get(username)
        if expected is None or not _same(password, expected):
            return False
        is_secure = self.request.protocol == "https"
        self.set_cookie(
            _STAMP,
            _stamp(username, expected),
            expires_days=config.oauth_expiry,
            httponly=True,
            samesite="Lax",
            secure=is_secure,
        )
        return True


def _stamp(name: str, password: str) -> str:
    login = json.dumps([name, password]).encode()
    return hmac.new(config.cookie_secret.encode(), login, hashlib.sha256).hexdigest()


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())
