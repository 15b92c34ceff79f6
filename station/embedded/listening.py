"""The socket that the web server listens on."""

import errno
import ipaddress
import socket

from constants.errors import BadInput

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


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url_of(listener: socket.socket) -> str:
    """As seen from this machine."""
    address = ipaddress.ip_address(listener.getsockname()[0])
    host = "localhost" if address.is_unspecified else f"[{address}]" if address.version == 6 else str(address)
    return f"http://{host}:{listener.getsockname()[1]}"
