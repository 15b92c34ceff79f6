"""The manual's commands for systemd, in a booted container that has no network but its own loopback."""

import re
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.install.root import (
    CLONE,
    PATH,
    Root,
    Words,
    ask,
    call,
    entering,
    see_a_frame,
    tracked_files,
    wait_for,
)

_LEFT_BY_A_RUN = (
    "var/lib/amagumo*",
    "etc/amagumo",
    "etc/systemd/system/amagumo*/",
)
_REBOOTS = 133  # systemd-nspawn's status


def drill(root: Root) -> None:
    manual = (CLONE / "docs/running/operating.md").read_text().partition("### With systemd")[2]
    packages, *commands = re.findall(r"```sh\n(.*?)\n```", manual, re.DOTALL)[0].splitlines()
    for folder in [path for pattern in _LEFT_BY_A_RUN for path in root.path.glob(pattern)]:
        shutil.rmtree(folder)
    root.at("/etc/systemd/system/multi-user.target.wants/amagumo.target").unlink(missing_ok=True)
    root.copy_in(tracked_files(), "/opt/amagumo")
    root.build(f"apt-get update; apt-get install -y systemd-sysv; {packages} -y --no-install-recommends")
    root.build("/opt/amagumo/run --version")  # the installer's downloads

    with _booted(root) as (container, inside):
        call(*inside, "bash", "-exc", "\n".join(commands))
        _see_a_frame(root, inside, 0)
        call(*inside, "amagumo", "user", "aoi", "--role", "admin")
        print(ask(*inside, "amagumo", "doctor").stdout, flush=True)
        for folder in "/var/lib/amagumo", "/var/lib/amagumo-archive", "/var/lib/amagumo-postgresql":
            refusal = ask(*inside, "runuser", "-u", "amagumo-front", "ls", folder).stderr
            assert "Permission denied" in refusal, folder
        ask(*inside, "systemctl", "reboot")
        assert container.wait() == _REBOOTS
    with _booted(root) as (container, inside):
        _see_a_frame(root, inside, 1)
        units = ask(*inside, "systemctl", "list-units", "--all", "--no-legend", "amagumo*.service").stdout
        print(units)
        assert units.count(" running ") == len(units.splitlines()) > 0


def _see_a_frame(root: Root, inside: Words, minute: int) -> None:
    curl = *inside, "curl", "--cacert", "/var/lib/amagumo-front/tls.pem"
    see_a_frame(
        root.at("/var/lib/amagumo/inbox"), minute, curl, "https://localhost/", "http://127.0.0.1:8002/"
    )


@contextmanager
def _booted(root: Root) -> Iterator[tuple[subprocess.Popen[bytes], Words]]:
    command = [*root.nspawn, "--boot", "--private-network", "--console=passive"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as container:
        try:
            inside = *entering(container), "env", "-i", f"PATH={PATH}", "EDITOR=true"
            state = *inside, "systemctl", "is-system-running"
            wait_for("it has booted", lambda: ask(*state).stdout.strip() in ("running", "degraded"))
            yield container, inside
        finally:
            container.send_signal(signal.SIGTERM)  # an orderly shut-down
