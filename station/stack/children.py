"""The stack's processes. Each leads a group, so that its own workers can be ended with it."""

import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from station.stack.parts import Part

_GRACE_S = 8


class Children:
    def __init__(self, on_line: Callable[[str], None]) -> None:
        """`on_line` gets what they print. What they log goes straight to standard error."""
        self._on_line = on_line
        self.running: dict[str, subprocess.Popen[bytes]] = {}
        self.parts: dict[str, Part] = {}  # all that were ever started

    def __enter__(self) -> "Children":
        return self

    def __exit__(self, *_error: object) -> None:
        for child in reversed(self.running.values()):
            child.terminate()  # it alone, so that its workers can finish what they hold
            _signal(child, signal.SIGCONT)  # it may have been frozen, to try the balancer
        give_up = time.monotonic() + _GRACE_S
        for child in self.running.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(give_up - time.monotonic())
            _signal(child, signal.SIGKILL)
            child.wait()

    def start(self, name: str, part: Part) -> None:
        self.parts[name] = part
        self.running[name] = child = subprocess.Popen(
            part.command,
            env=os.environ | part.variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        threading.Thread(target=_relay, args=(child, self._on_line), daemon=True).start()

    def ended(self) -> list[str]:
        """Those that have ended since the last call. Their workers are ended too, to free the port."""
        names = [name for name, child in self.running.items() if child.poll() is not None]
        for name in names:
            _signal(self.running.pop(name), signal.SIGKILL)
        return names


def _relay(child: subprocess.Popen[bytes], on_line: Callable[[str], None]) -> None:
    for line in child.stdout or ():
        on_line(line.decode(errors="replace").rstrip("\n"))


def _signal(child: subprocess.Popen[bytes], number: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(child.pid, number)
