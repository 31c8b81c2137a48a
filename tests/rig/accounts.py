"""A person with a console account, and the authenticator app on their phone."""

import base64
import hmac
import time
from dataclasses import dataclass, field
from typing import Any

from .clients import Response
from .daemon import Daemon

STEP_SECONDS = 30


def totp(secret: str, step: int) -> str:
    """RFC 6238, with the secret in base 32."""
    mac = hmac.digest(base64.b32decode(secret.replace(" ", "")), step.to_bytes(8, "big"), "sha1")
    return f"{int.from_bytes(mac[mac[-1] & 15:][:4], 'big') % 2**31 % 10**6:06}"


@dataclass
class Person:
    daemon: Daemon
    name: str
    password: str = "tide crane lantern"
    secret: str = ""
    step: int = 0  # of the last code that was made
    ahead: int = 0  # seconds, for a daemon whose clock was set
    headers: dict[str, str] = field(default_factory=dict)

    @classmethod
    def enroll(cls, daemon: Daemon, name: str, role: str = "admin") -> "Person":
        """Adds the account, sets it up, and leaves it logged in."""
        person = cls(daemon, name)
        token = daemon.api("POST", "/users", {"name": name, "role": role}, status=200).json["token"]
        person.secret = person.api("POST", "/setup/begin", {"token": token}).json["secret"]
        setup = {"token": token, "password": person.password, "code": person.code()}
        reply = person.api("POST", "/setup", setup)
        assert reply.status == 200, reply.text
        return person

    def code(self) -> str:
        """One that has not been made before. A third within 30 seconds may have to wait."""
        now = time.time() + self.ahead
        self.step = max(self.step + 1, int(now // STEP_SECONDS))
        time.sleep(max(0, (self.step - 1) * STEP_SECONDS - now))
        return totp(self.secret, self.step)

    def api(self, method: str, path: str, body: Any = None, headers: dict[str, str] | None = None,
            **where: Any) -> Response:
        """As a browser would, it keeps the cookie and the CSRF token of a new login."""
        sent = self.headers | (headers or {})
        reply = self.daemon.request(method, "/api/v1" + path, body, sent, admin=True, **where)
        if reply.headers["Set-Cookie"] and "csrf" in reply.json:
            self.headers = {"Cookie": reply.headers["Set-Cookie"].split(";")[0],
                            "X-CSRF-Token": reply.json["csrf"]}
        return reply

    def log_in(self, source: str = "127.0.0.1", **typed: str) -> Response:
        body = {"name": self.name, "password": self.password, **typed}
        return self.api("POST", "/login", body | {"code": typed.get("code") or self.code()}, source=source)
