#!/usr/bin/env python3
"""The `amagumo` command, for a checkout."""

from station.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
