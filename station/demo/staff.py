"""The demo's accounts and its twin. Neither outlasts it."""

import json
import logging
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from typing import NamedTuple

from django.conf import settings

from constants.accounts import tokens, users
from constants.accounts.passwords import fresh_password
from constants.accounts.roles import Role
from constants.errors import BadInput
from constants.language import gettext as _
from constants.language import gettext_noop
from constants.models import Revision
from monitoring.constants.twin.poller import URL_KEY
from processing.home import Home
from station.demo.own_constants import AUTHOR, is_free
from station.runtime.first_settings import introduce

ACCOUNTS = {"demo-admin": Role.ADMIN, "demo-viewer": Role.VIEWER, "demo-map": Role.MAP}
_TWIN = "demo-twin"

log = logging.getLogger(__name__)


class Twin(NamedTuple):
    url: str
    held: set[str]  # the SHA-256 of each file that it has from an earlier start


class DemoStaff:
    def __init__(self) -> None:
        self._passwords = {name: fresh_password() for name in ACCOUNTS}
        self._twin: subprocess.Popen[str] | None = None  # held, since the twin ends when its input closes
        open_accounts(self._passwords)

    def keys(self, base_url: str) -> list[str]:
        return [
            f"Staff sign in at {base_url}/station/ with these, which are new at each start:",
            *(f"  {name:12} {password}" for name, password in self._passwords.items()),
        ]

    def start_twin(self, base_url: str) -> Twin | None:
        """None if the station has a real twin, or this one does not start."""
        if not is_free(URL_KEY):
            return None
        home = twin_home().root
        home.mkdir(exist_ok=True)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("AMAGUMO_")}
        environment |= {"AMAGUMO_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""}
        with (home / "log.txt").open("w") as output:
            self._twin = subprocess.Popen(
                [sys.executable, "-P", "-m", "station.demo.twin"],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=output,
                text=True,
                start_new_session=True,
            )
        brief = {
            "url": base_url,
            "token": tokens.issue_for_machine("twin", _TWIN, author=AUTHOR),
            "passwords": self._passwords,
            "constants": Revision.objects.latest().document,
        }
        with suppress(BrokenPipeError):
            print(json.dumps(brief), file=self._twin.stdin, flush=True)
        if not (answer := self._twin.stdout and self._twin.stdout.readline()):
            log.error(_("The demo's twin did not start; see %(home)s", home=home / "log.txt"))
            return None
        twin = json.loads(answer)
        introduce(
            twin_url=twin["url"], twin_token=twin["token"], author=AUTHOR, why=gettext_noop("The demo's twin")
        )
        return Twin(twin["url"], set(twin["held"]))


def open_accounts(passwords: dict[str, str]) -> None:
    for name, role in ACCOUNTS.items():
        users.set_user(name, role=role, password=passwords[name], author=AUTHOR)


def dismiss() -> None:
    """A real station must not keep printed passwords."""
    for user in filter(None, map(users.find, ACCOUNTS)):
        users.disable(user, author=AUTHOR)
    with suppress(BadInput):
        tokens.revoke_machine("twin", _TWIN, author=AUTHOR)
    shutil.rmtree(twin_home().root, ignore_errors=True)


def twin_home() -> Home:
    return Home(settings.HOME.root / _TWIN)
