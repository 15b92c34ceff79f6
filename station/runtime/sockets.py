"""The sockets that the station listens on."""

import errno
import ipaddress
import selectors
import socket
import ssl
import time
from pathlib import Path
from typing import NamedTuple

from constants.errors import BadInput
from processing.home import Home
from processing.transport import tls
from station import environment

_USUAL_PORTS = range(8000, 8020)


def listen(host: str, port: int | None) -> socket.socket:
    """Without a port, on the first of the usual ones that is free."""
    for each in _USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server(
                (host, each), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            )
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise BadInput(f"cannot listen on {host} port {each}: {error.strerror}") from error
    raise BadInput(f"port {each} is in use; choose another with --port")


class SweepPort(NamedTuple):
    listener: socket.socket
    tls: ssl.SSLContext | None


def sweep_port(typed: str | None, certificate: Path | None) -> SweepPort | None:
    """Where senders connect, if anywhere."""
    if typed is None:
        if certificate:
            raise BadInput("--sweeps-certificate needs --sweeps")
        return None
    endpoint = environment.parse_endpoint("--sweeps", typed.removeprefix("tcp://").removeprefix("tls://"))
    is_plain = typed.startswith("tcp://")
    if is_plain and certificate:
        raise BadInput("--sweeps tcp://... has no TLS, and so no use for --sweeps-certificate")
    context = None if is_plain else tls.listening(certificate) if certificate else own_tls()
    return SweepPort(listen_at("--sweeps", endpoint), context)


def own_tls() -> ssl.SSLContext:
    return tls.listening(tls.own_certificate(Home(environment.home_path()).certificate))


def listen_at(setting: str, endpoint: tuple[str, int]) -> socket.socket:
    host, port = endpoint
    try:
        return socket.create_server(endpoint, family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise BadInput(f"{setting}: cannot listen on {host} port {port}: {error.strerror}") from error


def datagram_socket(variable: str, unset: tuple[str, int] | None = None) -> socket.socket | None:
    """On the UDP port that the variable names, if it names one."""
    if not (address := environment.endpoint(variable) or unset):
        return None
    listener = socket.socket(socket.AF_INET6 if ":" in address[0] else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.bind(address)
    except OSError as error:
        listener.close()
        where = f"{address[0]} port {address[1]}"
        raise BadInput(f"{variable}: cannot listen on {where}: {error.strerror}") from error
    return listener


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url_of(listener: socket.socket) -> str:
    """As seen from this machine."""
    address = ipaddress.ip_address(listener.getsockname()[0])
    host = "localhost" if address.is_unspecified else f"[{address}]" if address.version == 6 else str(address)
    return f"http://{host}:{listener.getsockname()[1]}"


def await_datagram(listener: socket.socket, least_s: float) -> None:
    """A receiver's pause. The least bounds the cost of a flood; after it, a quiet socket costs nothing."""
    time.sleep(least_s)
    with selectors.DefaultSelector() as selector:
        selector.register(listener, selectors.EVENT_READ)
        selector.select()
