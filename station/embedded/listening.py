"""The sockets that the station listens on."""

import errno
import ipaddress
import socket

from constants.errors import BadInput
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
