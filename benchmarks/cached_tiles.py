"""A cached public tile against the same bytes as a plain file, from the same nginx, with wrk.

uv run python -m benchmarks.cached_tiles [--seconds N]

The peer is the plain file asked of nginx directly. The tile is held against it twice: from nginx's cache,
and through HAProxy, whose own small cache answers most of these requests. The plain file through HAProxy
shows the cost of both hops, which a tile pays when only nginx has it.
"""

import argparse
import re
import subprocess
from statistics import median

from benchmarks.public_site import public_site
from station.stack.parts import HOST
from tests.programs import program

LEAST_SHARE = 0.5
ROUNDS = 3
PLAIN = "/static/plain.png"


def rate_per_s(port: int, path: str, seconds: int) -> float:
    command = [program("wrk"), "-t1", "-c64", f"-d{seconds}s", f"http://{HOST}:{port}{path}"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    if "Non-2xx" in report or "Socket errors" in report:
        raise SystemExit(f"Some requests failed:\n{report}")
    return float(re.findall(r"Requests/sec: +([\d.]+)", report)[0])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=5, help="the length of each run of wrk")
    seconds = parser.parse_args().seconds
    with public_site() as (servers, tile):
        png = servers.ask(tile).body
        for cache in "cache_1", "cache_2":
            (servers.folder / cache / PLAIN[1:]).write_bytes(png)
        ports = {"at nginx": servers.ports.cache_1, "through HAProxy": servers.ports.balancer}
        runs: dict[tuple[str, str], list[float]] = {(at, path): [] for at in ports for path in (PLAIN, tile)}
        for _ in range(ROUNDS):
            for (at, path), rates in runs.items():
                rates.append(rate_per_s(ports[at], path, seconds))
        from_django = rate_per_s(servers.ports.web_1, tile, seconds)
    rate = {key: median(rates) for key, rates in runs.items()}
    peer = rate["at nginx", PLAIN]
    print(f"A tile of {len(png):,} bytes; requests a second, the median of {ROUNDS} runs of {seconds} s")
    for (at, path), each in rate.items():
        print(
            f"{'plain file' if path == PLAIN else 'cached tile':<12}{at:<16}{each:>9,.0f}{each / peer:>6.0%}"
        )
    print(f"{'tile':<12}{'at one gunicorn':<16}{from_django:>9,.0f}{from_django / peer:>6.0%}")
    return 0 if min(rate[at, tile] for at in ports) >= LEAST_SHARE * peer else 1


if __name__ == "__main__":
    raise SystemExit(main())
