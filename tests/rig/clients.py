"""HTTP and XML-RPC clients, all from Python's own library."""

import base64
import http.client
import json
import socket
import ssl
import xmlrpc.client
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .programs import PATIENCE

if TYPE_CHECKING:
    from .daemon import Daemon


@dataclass
class Response:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode()

    @property
    def json(self) -> Any:
        return json.loads(self.body)

    @property
    def value(self) -> Any:
        """What an XML-RPC call returned. Raises its fault."""
        return xmlrpc.client.loads(self.text, use_builtin_types=True)[0][0]


class UnixConnection(http.client.HTTPConnection):
    def __init__(self, path: Path) -> None:
        super().__init__("localhost", timeout=PATIENCE)
        self.socket_path = path

    def connect(self) -> None:
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(self.timeout)
        self.sock.connect(str(self.socket_path))


def send(connection: http.client.HTTPConnection, method: str, path: str, body: Any = None,
         headers: Mapping[str, str] | None = None) -> Response:
    """A dict or a list goes as JSON, and an iterator of bytes in chunks. The connection stays open."""
    fields = dict(headers or {})
    if isinstance(body, (dict, list)):
        body = json.dumps(body)
        fields.setdefault("Content-Type", "application/json")
    connection.request(method, path, body.encode() if isinstance(body, str) else body, fields)
    reply = connection.getresponse()
    return Response(reply.status, reply.headers, reply.read())


def fault(method: Callable[..., Any], *arguments: object) -> xmlrpc.client.Fault:
    """The fault that a call must end in."""
    try:
        answer = method(*arguments)
    except xmlrpc.client.Fault as raised:
        return raised
    raise AssertionError(f"The call gave {answer!r} instead of a fault.")


@dataclass
class Login:
    """A reader's name and token. `dataclasses.replace(login, daemon=other)` takes it to another node."""

    daemon: "Daemon"
    name: str
    token: str

    @property
    def headers(self) -> dict[str, str]:
        secret = base64.b64encode(f"{self.name}:{self.token}".encode()).decode()
        return {"Authorization": f"Basic {secret}", "Content-Type": "text/xml"}

    def url(self, tls: bool = False) -> str:
        return self.daemon.url(tls=tls).replace("://", f"://{self.name}:{self.token}@") + "/RPC2"

    def rpc(self, tls: bool = False, context: ssl.SSLContext | None = None) -> Any:
        """A ServerProxy with its own keep-alive connection. base64 values are bytes."""
        context = context or (self.daemon.tls_context() if tls else None)
        url = self.url(tls=context is not None)
        return xmlrpc.client.ServerProxy(url, context=context, use_builtin_types=True)

    def post(self, body: Any, tls: bool = False) -> Response:
        """Sends a call as it stands."""
        return self.daemon.request("POST", "/RPC2", body, self.headers, tls=tls)
