"""Deployment settings, read from the environment."""

import os
import re
import secrets
from pathlib import Path

import platformdirs

from constants.declarations.domains import Flag
from constants.errors import BadInput
from processing.formats.atomic import writing


def home_path() -> Path:
    return (
        Path(os.environ.get("AMAGUMO_HOME") or platformdirs.user_data_dir("amagumo")).expanduser().resolve()
    )


def flag(name: str, *, unset: bool = False) -> bool:
    try:
        return Flag().clean(os.environ.get(name) or unset)
    except BadInput as error:
        raise BadInput(f"{name}: {error}") from error


def words(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def endpoint(name: str) -> tuple[str, int] | None:
    text = os.environ.get(name, "").strip()
    return parse_endpoint(name, text) if text else None


def parse_endpoint(name: str, text: str) -> tuple[str, int]:
    """Where to listen. A port alone is on loopback."""
    found = re.fullmatch(r"(?:([\w.-]+):|\[([\w:.%]+)\]:)?([0-9]{1,5})", text, re.ASCII)
    if not found or int(found[3]) > 65535:
        raise BadInput(f"{name} must be PORT or ADDRESS:PORT, such as 0.0.0.0:5514, and not {text!r:.60}")
    return found[1] or found[2] or "127.0.0.1", int(found[3])


def secret_key(home: Path) -> str:
    """The station's key. Without a home, nothing signed outlives the process, and none is stored."""
    if key := os.environ.get("AMAGUMO_SECRET_KEY"):
        return key
    if not home.is_dir():
        return secrets.token_urlsafe(50)
    path = home / "secret-key"
    if not path.exists():
        with writing(path) as partial:
            partial.touch(mode=0o600)
            partial.write_text(secrets.token_urlsafe(50))
    return path.read_text().strip()
