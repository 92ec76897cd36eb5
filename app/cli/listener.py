"""The server's port, claimed before anything slow starts so that a mistake shows at once."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from ipaddress import ip_address

from app.domain.errors import SetupError


class Listener:
    def __init__(self, host: str, port: int) -> None:
        self._host, self._port = host, port
        with self._explained():
            found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
            # Of a name's addresses, IPv4 is the one that every client tries.
            family, kind, protocol, _, address = min(found, key=lambda each: each[0])
            self.socket = socket.socket(family, kind, protocol)
        self._address = address
        self._ip = ip_address(address[0])

    @property
    def is_loopback(self) -> bool:
        return self._ip.is_loopback

    @property
    def url(self) -> str:
        """Where a browser on this machine finds the server, once the port is claimed."""
        host = "localhost" if self._ip.is_unspecified else self._host
        if ":" in host:
            host = f"[{host}]"
        return f"http://{host}:{self.socket.getsockname()[1]}"

    def claim(self) -> None:
        with self._explained():
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self.socket.bind(self._address)

    def open(self) -> None:
        """Until now connections were refused, which sends a proxy to another instance."""
        with self._explained():
            self.socket.listen()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, UnicodeError) as error:
            reason = error.strerror if isinstance(error, OSError) else "Not a host name"
            raise SetupError(
                f"Cannot listen on {self._host}:{self._port}: {reason}. "
                "Choose another --host or --port."
            ) from None
