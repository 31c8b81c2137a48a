"""Stands between a daemon and its PostgreSQL, on a loopback TCP port."""

import contextlib
import socket
import threading

from .postgres import OWNER, Database

NOTIFICATION = b"A"


class Relay:
    """Passes on everything but notifications, which it counts in `dropped`."""

    def __init__(self, database: Database) -> None:
        self.dropped = 0
        self._target = str(database.cluster.folder / ".s.PGSQL.5432")
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.conninfo = (f"host=127.0.0.1 port={self._listener.getsockname()[1]} dbname={database.name} "
                         f"user={OWNER} sslmode=disable gssencmode=disable")
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=self._listener.accept()[:1], daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        with client, socket.socket(socket.AF_UNIX) as server, contextlib.suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            server.connect(self._target)
            threading.Thread(target=self._forward, args=(client, server), daemon=True).start()
            with contextlib.ExitStack() as stack:
                stack.callback(client.shutdown, socket.SHUT_RDWR)
                replies = stack.enter_context(server.makefile("rb"))
                while len(head := replies.read(5)) == 5:
                    message = head + replies.read(int.from_bytes(head[1:], "big") - 4)
                    if message.startswith(NOTIFICATION):
                        self.dropped += 1
                    else:
                        client.sendall(message)

    @staticmethod
    def _forward(client: socket.socket, server: socket.socket) -> None:
        with contextlib.suppress(OSError):
            while data := client.recv(65536):
                server.sendall(data)
        with contextlib.suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)

    def __enter__(self) -> "Relay":
        return self

    def __exit__(self, *_: object) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
