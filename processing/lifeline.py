"""Ending a child process with its parent, however the parent ends."""

import os
import sys
import threading


def end_with_input() -> None:
    """For a child whose standard input is a pipe, which the parent holds open and writes no more to."""

    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)  # not through the buffer, whose lock would hold up a normal exit
        os._exit(0)

    threading.Thread(target=wait, name="lifeline", daemon=True).start()
