"""A server that stops without cutting off a request that a proxy is just sending."""

import socket

import uvicorn


class DrainingServer(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn would go on accepting through its lame duck, and then close those connections
        # with requests on their way. A refused connection is safe for a proxy to try elsewhere.
        for server in self.servers:
            server.close()
        for listening in sockets or []:
            listening.close()
        await super().shutdown(sockets)
