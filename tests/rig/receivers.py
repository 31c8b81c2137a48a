"""A mail server and a webhook on loopback, and the service that delivers to them."""

import http.server
import json
import signal
import ssl
import threading
from email import message_from_bytes, policy
from email.message import Message
from typing import Any

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from .daemon import Daemon
from .programs import BUILD, PATIENCE, SANITIZER_REPORT, Port, spawn, wait_until


class MailServer:
    """With `tls` it insists on STARTTLS, and with `login` on that user and password."""

    def __init__(self, tls: ssl.SSLContext | None = None, login: tuple[bytes, bytes] | None = None) -> None:
        self.envelopes: list[Any] = []
        self.answer = "250 OK"
        self.port = Port()
        self.url = f"smtp://127.0.0.1:{self.port.number}"
        self._server: Any = Controller(
            self, hostname="127.0.0.1", port=self.port.number, server_hostname="localhost",
            ready_timeout=PATIENCE, tls_context=tls, require_starttls=tls is not None,
            auth_required=login is not None,
            authenticator=lambda *given: AuthResult(success=tuple(given[-1]) == login, handled=False))

    async def handle_DATA(self, server: object, session: object, envelope: Any) -> str:
        if self.answer.startswith("2"):
            self.envelopes.append(envelope)
        return self.answer

    @property
    def mails(self) -> list[Any]:
        return [message_from_bytes(each.content, policy=policy.default) for each in self.envelopes]

    def __enter__(self) -> "MailServer":
        self._server.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.stop()
        self.port.close()


class Webhook:
    """Answers with `status`, and only while `open` is set."""

    def __init__(self) -> None:
        self.status, self.asked = 200, 0
        self.open = threading.Event()
        self.open.set()
        self.taken: list[tuple[Message, bytes]] = []
        hook = self

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                body = self.rfile.read(int(self.headers["Content-Length"]))
                status = hook.status
                hook.asked += 1
                hook.open.wait(PATIENCE)
                if status < 300:
                    hook.taken.append((self.headers, body))
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()

            def log_message(self, *_: object) -> None:
                pass

        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/hook"

    @property
    def notices(self) -> list[Any]:
        return [json.loads(body) for _, body in self.taken]

    @property
    def kinds(self) -> list[str]:
        return [notice.get("kind", notice["type"]) for notice in self.notices]

    def __enter__(self) -> "Webhook":
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.open.set()
        self._server.shutdown()
        self._server.server_close()


class Notifier:
    """`twicctl notify run`, which must stop cleanly at the end of `with`."""

    def __init__(self, daemon: Daemon, *options: object) -> None:
        self._log = daemon.folder / "notifier.log"
        self.process = spawn([BUILD / "bin" / "twicctl", "--socket", daemon.socket, "notify", "run",
                              *options], self._log)

    def __enter__(self) -> "Notifier":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.send_signal(signal.SIGTERM)
        try:
            wait_until(lambda: self.process.poll() is not None, "the notifier to stop")
        finally:
            self.process.kill()
        log = self._log.read_text()
        assert self.process.returncode == 0 and not SANITIZER_REPORT.search(log), log
