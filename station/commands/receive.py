"""`amagumo receive`: each minute's composite from whichever twin has it. It needs no station of its own."""

import argparse
import logging
import os
import signal
import socket
import ssl
import sys
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from constants.declarations.addresses import Address, Addresses
from constants.errors import BadInput, cause_of
from processing.transport import tls
from publishing.distribution import conversation
from publishing.distribution.channel import MOST_TOKENS, Channel, Side, answered, dialled, digest_of
from publishing.distribution.connections import REDIAL_S, Troubles, answer_calls
from publishing.distribution.folder import NOTES, Folder
from publishing.distribution.forecasts import ForecastFolder
from station import environment
from station.log_lines import LineFormatter
from station.runtime import sockets

TOKENS = "AMAGUMO_RECEIVE_TOKENS"
_TIDY_EVERY_S = 3600

Take = Callable[[Channel, str, Troubles], None]

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{TOKENS} holds the token that each station issued, with spaces between, in any order."
    parser.add_argument(
        "stations",
        nargs="*",
        metavar="HOST:PORT",
        help="the address at which each twin gives out composites (its AMAGUMO_COMPOSITES)",
    )
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="where the files are written")
    parser.add_argument(
        "--forecasts", type=Path, metavar="DIR", help="take forecasts too, into another folder"
    )
    parser.add_argument(
        "--listen", metavar="[ADDRESS:]PORT", help="wait for stations that have this machine as a destination"
    )
    parser.add_argument(
        "--certificate",
        type=Path,
        metavar="PEM",
        help="a certificate and its key for --listen (default: its own)",
    )


def run(args: argparse.Namespace) -> int:
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: os._exit(0))  # every step survives being cut off
    given = [word if "://" in word else f"tls://{word}" for word in args.stations]
    addresses = Addresses(Address(("tls", "tcp"))).clean(given)
    endpoint = environment.parse_endpoint("--listen", args.listen) if args.listen else None
    if not (addresses or endpoint):
        raise BadInput("give each twin's HOST:PORT, or --listen")
    if args.certificate and not endpoint:
        raise BadInput("--certificate needs --listen")
    tokens = environment.words(TOKENS)
    if not 0 < len(tokens) <= MOST_TOKENS:
        raise BadInput(f"{TOKENS} must hold 1 to {MOST_TOKENS} tokens; see `amagumo token receiver NAME`")
    if args.forecasts and args.forecasts.resolve() == args.out.resolve():
        raise BadInput(
            "--forecasts needs a folder of its own, so that no forecast is taken for measured rain"
        )
    if args.forecasts:
        args.forecasts.mkdir(parents=True, exist_ok=True)
    (args.out / NOTES).mkdir(parents=True, exist_ok=True)
    lock = FileLock(args.out / NOTES / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise BadInput(f"another `amagumo receive` writes to {args.out}; one can serve both twins") from None

    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(LineFormatter())
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    folder = Folder(args.out, _report)
    take = partial(_take, folder, args.forecasts and ForecastFolder(args.forecasts, _report))
    if endpoint:
        certificate = args.certificate or tls.own_certificate(args.out / NOTES / "receiver.pem")
        answer = partial(_answer, tls.listening(certificate), list(map(digest_of, tokens)), take)
        log.info("At each station, store the password with this after it: %s", tls.ending_for(certificate))
        listener = sockets.listen_at("--listen", endpoint)
        log.info("Waiting for stations on %s port %d", *listener.getsockname()[:2])
        _start(partial(answer_calls, listener, answer))
    for address in addresses:
        _start(partial(_keep, address, tokens, take))
    while True:
        try:
            folder.tidy()
        except OSError as error:
            log.warning("%s cannot be tidied: %s", args.out, cause_of(error))
        time.sleep(_TIDY_EVERY_S)


def _report(line: str) -> None:
    try:
        print(line, flush=True)
    except OSError:  # nobody reads the output any more, but somebody reads the files
        log.info("%s", line)


def _start(target: Callable[[], None]) -> None:
    threading.Thread(target=target, daemon=True).start()


def _keep(address: str, tokens: Sequence[str], take: Take) -> None:
    troubles = Troubles(address)
    while True:
        try:
            with dialled(address, Side.RECEIVER, tokens) as channel:
                take(channel, address, troubles)
        except Exception as error:
            troubles.failed(error, foreseen=isinstance(error, OSError))
        time.sleep(REDIAL_S)


def _answer(
    context: ssl.SSLContext, digests: Sequence[str], take: Take, caller: socket.socket, host: str
) -> None:
    with answered(caller, Side.RECEIVER, context) as channel:
        channel.admit(digests)
        take(channel, host, Troubles(host))


def _take(
    folder: Folder, forecasts: ForecastFolder | None, channel: Channel, sender: str, troubles: Troubles
) -> None:
    for _held in conversation.take(channel, folder, sender, forecasts):
        troubles.works()
