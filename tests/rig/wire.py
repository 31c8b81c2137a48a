"""Part 3's sample exchange, and requests sent byte for byte."""

import http.client
import socket
from collections.abc import Mapping

from twicsim import Fascn, ccl

from .clients import Response
from .daemon import Daemon
from .programs import PATIENCE

# TWIC reader specification, Part 3, Appendix C.
FASCN = bytes.fromhex("D70339DAA1822C10842125A1685821084216C1B9870339A3EB")
FASCN_BASE64 = "1wM52qGCLBCEISWhaFghCEIWwbmHAzmj6w=="
TPK = b"0123456789012345"
TPK_BASE64 = "MDEyMzQ1Njc4OTAxMjM0NQ=="
KEY_LOOKUP = f"""<?xml version="1.0"?>
<methodCall>
  <methodName>KeyLookup</methodName>
  <params>
    <param>
      <value><base64>{FASCN_BASE64}</base64></value>
    </param>
  </params>
</methodCall>
"""

CANCELED = Fascn(7099, 5012, 5, person=6164)


def load_sample(daemon: Daemon) -> Daemon:
    """Imports Appendix C's card, another that is canceled, and a CCL."""
    rows = "".join(f"{fascn.hex()},2099-12-31,{TPK.hex()}\n" for fascn in (FASCN, CANCELED.encode()))
    daemon.import_cards(f"fascn,expires,tpk\n{rows}".encode())
    daemon.import_list("ccl", ccl([CANCELED], filler=10))
    return daemon


def head(length: int, headers: Mapping[str, str] | None = None) -> bytes:
    """The start of a keep-alive call, up to its body."""
    lines = "".join(f"{name}: {value}\r\n" for name, value in (headers or {}).items())
    return f"POST /RPC2 HTTP/1.1\r\nHost: 127.0.0.1\r\n{lines}Content-Length: {length}\r\n\r\n".encode()


def dial(daemon: Daemon, first: bytes = b"", *, tls: bool = False) -> socket.socket:
    """A bare TCP connection to a readers' port, on which `first` has been sent."""
    connection = socket.create_connection(("127.0.0.1", daemon.port(tls=tls)), PATIENCE)
    connection.sendall(first)
    return connection


def hear(connection: socket.socket) -> Response:
    reply = http.client.HTTPResponse(connection)
    reply.begin()
    return Response(reply.status, reply.headers, reply.read())
