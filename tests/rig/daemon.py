"""One twicd node, with its own folder and loopback ports."""

import contextlib
import http.client
import json
import re
import shutil
import signal
import ssl
import subprocess
import tempfile
import urllib.parse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .clients import Login, Response, UnixConnection, send
from .postgres import Database
from .programs import BUILD, PATIENCE, SANITIZER_REPORT, Port, Result, run, spawn, twicctl, wait_until


def faketime_environment(program: Path, offset_file: Path) -> dict[str, str]:
    """Shifts the wall clock, and only that, by what `offset_file` says at each reading."""
    [library] = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    sanitizers = re.findall(r"=> (\S+/lib[at]san\.so\S*)", run("ldd", program).out)  # they must come first
    return {"LD_PRELOAD": " ".join([*sanitizers, str(library)]), "FAKETIME_TIMESTAMP_FILE": str(offset_file),
            "FAKETIME_NO_CACHE": "1", "FAKETIME_DONT_FAKE_MONOTONIC": "1", "NO_FAKE_STAT": "1",
            "FAKETIME_FORCE_MONOTONIC_FIX": "0",  # which would end every timed wait at once
            # Otherwise ASan's allocator reads the clock, for which libfaketime allocates, and both hang.
            "ASAN_OPTIONS": "allocator_release_to_os_interval_ms=-1"}


class Daemon:
    """`settings` has dotted names, and may be changed between starts. `with` starts and closes it.

    `beside` is another node of the same site. `clock` runs it under libfaketime, that many seconds ahead.
    `prefix` is a command to run it under, such as prlimit; it must exec twicd.
    """

    def __init__(self, database: Database, settings: Mapping[str, object] | None = None, *,
                 beside: "Daemon | None" = None, clock: int | None = None,
                 env: Mapping[str, str] | None = None, prefix: Sequence[object] = ()) -> None:
        self.database = database
        self.folder = Path(tempfile.mkdtemp(prefix="twicd-", dir="/tmp"))  # short enough for a socket's path
        self.state_dir = self.folder / "state"
        self.socket = self.folder / "admin.sock"
        self.config = self.folder / "twicd.yaml"
        self.certificate = self.state_dir / "server.crt"
        self.master_key: Path = beside.master_key if beside else self.state_dir / "master.key"
        self.process: subprocess.Popen[bytes] | None = None
        self.env = dict(env or {})
        self.prefix = prefix
        self._ports = {(admin, tls): Port() for admin in (False, True) for tls in (False, True)}
        self.settings = {
            "state_dir": self.state_dir, "database": database.conninfo, "time_zone": "UTC",
            "master_key_file": self.master_key if beside else None,
            "readers.listen": [self.url(), self.url(tls=True)], "readers.max_rate": 0,
            "admin.listen": [self.url(admin=True), self.url(admin=True, tls=True)],
            "admin.socket": self.socket, **(settings or {})}
        self.state_dir.mkdir(0o700)
        self.file("log", b"")
        if clock is not None:
            self.env |= faketime_environment(BUILD / "bin" / "twicd", self.folder / "clock")
            self.set_clock(clock)

    def write_config(self) -> Path:
        tree: dict[str, Any] = {}
        for name, value in self.settings.items():
            section, _, key = name.rpartition(".")
            if value is not None:
                (tree.setdefault(section, {}) if section else tree)[key] = value
        self.config.write_text(json.dumps(tree, indent=2, default=str))  # JSON is YAML too
        return self.config

    def start(self, wait: bool = True) -> None:
        assert self.process is None, "twicd is running already."
        command = [*self.prefix, "env", *(f"{name}={value}" for name, value in self.env.items()),
                   BUILD / "bin" / "twicd", "--config", self.write_config()]
        self.process = spawn(command, self.folder / "log")
        if wait:
            self.wait_until_ready()

    def wait_until_ready(self) -> None:
        def ready() -> bool:
            if self.process is None or self.process.poll() is not None:
                self.process = None
                raise AssertionError(f"twicd did not start:\n{self.log}")
            with contextlib.suppress(OSError, http.client.HTTPException):
                return self.request("GET", "/healthz").status == 200 and self.socket.exists()
            return False

        wait_until(ready, "twicd to be ready")

    def start_fails(self) -> str:
        """Starts a twicd that must give up with an error, and gives what it printed."""
        before = len(self.log)
        self.start(wait=False)
        code = self.wait()
        assert code > 0, f"twicd exited with {code}:\n{self.log}"
        return self.log[before:]

    def wait(self) -> int:
        """The exit status, once it has ended."""
        assert self.process
        try:
            return self.process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            raise AssertionError(f"twicd does not end:\n{self.log}") from None
        finally:
            self.process.kill()
            self.process.wait()
            for name in (f"faketime_shm_{self.pid}", f"sem.faketime_sem_{self.pid}"):
                Path("/dev/shm", name).unlink(missing_ok=True)
            self.process = None
            assert not SANITIZER_REPORT.search(self.log), f"twicd printed a sanitizer's report:\n{self.log}"

    def signal(self, number: int) -> None:
        assert self.process
        self.process.send_signal(number)

    def stop(self) -> None:
        self.signal(signal.SIGTERM)
        code = self.wait()
        assert code == 0, f"twicd exited with {code}:\n{self.log}"

    def kill(self) -> None:
        self.signal(signal.SIGKILL)
        code = self.wait()
        assert code == -signal.SIGKILL, f"twicd had exited with {code} already:\n{self.log}"

    def restart(self) -> None:
        self.stop()
        self.start()

    def hang_up(self) -> None:
        self.signal(signal.SIGHUP)

    def set_clock(self, seconds_ahead: int) -> None:
        assert "LD_PRELOAD" in self.env, "Make the daemon with clock=0."
        self.file("clock.new", f"{seconds_ahead:+d}\n").rename(self.folder / "clock")

    def close(self) -> None:
        try:
            if self.process:
                self.stop()
        finally:
            for port in self._ports.values():
                port.close()
            shutil.rmtree(self.folder, ignore_errors=True)

    def __enter__(self) -> "Daemon":
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int:
        assert self.process
        return self.process.pid

    @property
    def log(self) -> str:
        """All that it has printed, over all its starts."""
        return (self.folder / "log").read_text(errors="replace")

    def file(self, name: str, content: bytes | str) -> Path:
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def port(self, *, admin: bool = False, tls: bool = False) -> int:
        return self._ports[admin, tls].number

    def url(self, *, admin: bool = False, tls: bool = False) -> str:
        return f"{'https' if tls else 'http'}://127.0.0.1:{self.port(admin=admin, tls=tls)}"

    def tls_context(self) -> ssl.SSLContext:
        """Trusts this node's certificate, and no other."""
        certificate = self.settings.get("tls.certificate") or self.certificate
        return ssl.create_default_context(cafile=str(certificate))

    def connect(self, *, admin: bool = False, tls: bool = False, context: ssl.SSLContext | None = None,
                source: str = "127.0.0.1") -> http.client.HTTPConnection:
        """A keep-alive connection for `send`. `source` may be any address in 127.0.0.0/8."""
        context = context or (self.tls_context() if tls else None)
        port = self.port(admin=admin, tls=context is not None)
        if context:
            return http.client.HTTPSConnection("127.0.0.1", port, timeout=PATIENCE,
                                               source_address=(source, 0), context=context)
        return http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE, source_address=(source, 0))

    def request(self, method: str, path: str, body: Any = None, headers: Mapping[str, str] | None = None,
                **where: Any) -> Response:
        """One request on a new connection. `where` is as for connect()."""
        with contextlib.closing(self.connect(**where)) as connection:
            return send(connection, method, path, body, headers)

    def api(self, method: str, path: str, body: Any = None, *, status: int | None = None,
            headers: Mapping[str, str] | None = None, **query: object) -> Response:
        """A request under /api/v1 on the admin socket. It must get `status`, if that is given."""
        target = "/api/v1" + path + ("?" + urllib.parse.urlencode(query) if query else "")
        with contextlib.closing(UnixConnection(self.socket)) as connection:
            response = send(connection, method, target, body, headers)
        assert status in (None, response.status), f"{method} {path} gave {response.status}: {response.text}"
        return response

    def ctl(self, *arguments: object, **options: Any) -> Result:
        """twicctl, with the options of `run`."""
        return twicctl("--socket", self.socket, *arguments, **options)

    def json(self, *arguments: object, **options: Any) -> Any:
        return self.ctl("--json", *arguments, **options).json

    def add_reader(self, name: str = "gate", *options: object) -> Login:
        return Login(self, name, self.json("reader", "add", name, *options)["token"])

    def import_cards(self, roster: bytes) -> Any:
        return self.api("POST", "/cards/import", roster, status=200).json

    def import_list(self, kind: str, content: bytes, **query: object) -> Any:
        return self.api("POST", f"/lists/{kind}", content, status=200, headers=None, **query).json

    def add_trust(self, certificates: bytes) -> Any:
        return self.json("trust", "add", self.file("trust.pem", certificates))

    def events(self, **wanted: object) -> list[dict[str, Any]]:
        """The events whose members have the `wanted` values, oldest first."""
        events = map(json.loads, self.ctl("log", "export", "--format", "jsonl").out.split("\n")[:-1])
        return [event for event in events if all(event.get(name) == value for name, value in wanted.items())]
