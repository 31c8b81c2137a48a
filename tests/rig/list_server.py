"""A loopback web server that plays a list source, well or badly."""

import contextlib
import http.server
import ssl
import threading
from collections.abc import Callable
from pathlib import Path

from rig import run

Request = http.server.BaseHTTPRequestHandler
Answer = Callable[[Request], None]


def reply(body: bytes = b"", status: int = 200, **headers: object) -> Answer:
    """Header names have _ for -."""
    def answer(request: Request) -> None:
        request.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            request.send_header(name.replace("_", "-"), str(value))
        request.end_headers()
        request.wfile.write(body)

    return answer


def conditional(body: bytes, **validators: str) -> Answer:
    """Answers 304 to whoever has the ETag or Last_Modified that is given."""
    def answer(request: Request) -> None:
        held = {request.headers["If-None-Match"], request.headers["If-Modified-Since"]}
        (reply(status=304) if held & set(validators.values()) else reply(body, 200, **validators))(request)

    return answer


def in_turn(*answers: Answer) -> Answer:
    """The last one repeats."""
    left = list(answers)
    return lambda request: (left.pop(0) if len(left) > 1 else left[0])(request)


def stall(request: Request) -> None:
    reply(b"D703", Content_Length=1000)(request)
    request.rfile.read()


def self_signed(folder: Path) -> tuple[Path, Path]:
    certificate, key = folder / "source.crt", folder / "source.key"
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
        "/CN=source", "-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key)
    return certificate, key


class ListServer(contextlib.AbstractContextManager["ListServer"]):
    """`answers` is by path. With a certificate and key it speaks HTTPS."""

    def __init__(self, tls: tuple[Path, Path] | None = None) -> None:
        self.answers: dict[str, Answer] = {}
        self.requests: list[Request] = []
        outer = self

        class Handler(Request):
            def do_GET(self) -> None:
                outer.requests.append(self)
                with contextlib.suppress(OSError):
                    outer.answers.get(self.path, reply(status=404))(self)

            def log_message(self, format: str, *args: object) -> None:
                pass

        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*tls)
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def serve(self, path: str, answer: Answer) -> str:
        self.answers[path] = answer
        return self.url + path

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()
