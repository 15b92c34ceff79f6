"""The command and the variables of each part, for a set of ports on loopback."""

import os
import socket
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from constants.errors import BadInput

HOST = "127.0.0.1"
_SERVE = Path(__file__).resolve().parents[2] / "deploy" / "serve"


class Ports(NamedTuple):
    balancer: int
    cache_1: int
    cache_2: int
    web_1: int
    web_2: int
    emergency: int
    station: int

    @classmethod
    def starting_at(cls, first: int) -> "Ports":
        """From 0, any that are free."""
        if not 0 <= first <= (last := 65536 - len(cls._fields)):
            raise BadInput(f"--port must be from 0 to {last}, not {first}")
        with ExitStack() as held:
            wanted = (first and first + step for step in range(len(cls._fields)))
            return cls(*(held.enter_context(_bound(port)).getsockname()[1] for port in wanted))


class Part(NamedTuple):
    command: tuple[str, ...]
    variables: dict[str, str]


def parts(ports: Ports, pages: Path, run_folder: Path) -> dict[str, Part]:
    """By the name of the port that each listens on. The balancer comes last."""
    at = {name: f"{HOST}:{port}" for name, port in ports._asdict().items()}

    def part(name: str, **variables: str) -> tuple[str, Part]:
        own = {f"AMAGUMO_{key.upper()}": value for key, value in variables.items()}
        path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))  # for gunicorn
        shared = {"AMAGUMO_RUN": str(run_folder / name), "PATH": path}
        return name, Part(("sh", str(_SERVE), name.partition("_")[0]), own | shared)

    return dict(
        [
            part("emergency", listen=at["emergency"], pages=str(pages)),
            *(part(f"web_{n}", gunicorn=at[f"web_{n}"], trusted_proxies=HOST) for n in (1, 2)),
            *(part(f"cache_{n}", listen=at[f"cache_{n}"], gunicorn=at[f"web_{n}"]) for n in (1, 2)),
            part(
                "balancer",
                balancer=at["balancer"],
                web_1=at["cache_1"],
                web_2=at["cache_2"],
                emergency=at["emergency"],
            ),
        ]
    )


def _bound(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise BadInput(f"cannot listen on port {port}: {cause}; choose others with --port") from error
