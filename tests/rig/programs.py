"""Starting programs, and waiting for them."""

import json
import os
import re
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TWICD_BUILD") or ROOT / "build").resolve()
PATIENCE = 120  # seconds: only a broken program takes this long, even on a busy machine
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|: runtime error: |-CRITICAL \*\*")

T = TypeVar("T")


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self) -> Any:
        return json.loads(self.out)

    @property
    def text(self) -> str:
        return self.out + self.err


def environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """Ours, less what would send a program to another daemon, database or proxy."""
    kept = {name: value for name, value in os.environ.items()
            if not re.match(r"TWICCTL_|PG|NOTIFY_SOCKET|JOURNAL_STREAM|(?i:\w+_proxy)$", name)}
    # GLib's own allocator would hide leaks and overruns from the sanitizers.
    return {"UBSAN_OPTIONS": "print_stacktrace=1", "G_SLICE": "always-malloc", **kept, **(extra or {})}


def run(*command: object, code: int | None = 0, input: bytes | str = b"",
        env: Mapping[str, str] | None = None, timeout: float = PATIENCE, **options: Any) -> Result:
    """Runs a program, which must exit with `code` unless that is None. `options` go to subprocess.run."""
    words = [str(word) for word in command]
    done = subprocess.run(words, input=input.encode() if isinstance(input, str) else input,
                          capture_output=True, env=environment(env), timeout=timeout, **options)
    out, err = (stream.decode(errors="replace") for stream in (done.stdout, done.stderr))
    result = Result(done.returncode, out, err)
    if SANITIZER_REPORT.search(result.err) or code not in (None, result.code):
        raise AssertionError(f"{' '.join(words)} exited with {result.code}:\n{out[-4000:]}{err}")
    return result


def twicctl(*arguments: object, **options: Any) -> Result:
    return run(BUILD / "bin" / "twicctl", *arguments, **options)


def twicd(*arguments: object, **options: Any) -> Result:
    return run(BUILD / "bin" / "twicd", *arguments, **options)


def spawn(command: Sequence[object], log: Path, env: Mapping[str, str] | None = None,
          **options: Any) -> "subprocess.Popen[bytes]":
    """Starts a server. Ctrl-C does not reach it, so that it can be stopped in order, but it dies with us."""
    # The kernel sends that signal when the starting thread ends, not the process.
    on_main_thread = threading.current_thread() is threading.main_thread()
    prefix = ["setpriv", "--pdeathsig", "KILL"] if on_main_thread else []
    with log.open("ab") as output:
        return subprocess.Popen(prefix + [str(word) for word in command], stdin=subprocess.DEVNULL,
                                stdout=output, stderr=output, env=environment(env), start_new_session=True,
                                **options)


def wait_until(condition: Callable[[], T], what: str = "the condition", timeout: float = PATIENCE) -> T:
    """The first true value of `condition`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {timeout} s for {what}.")
        time.sleep(0.02)
    return value


class Port:
    """A loopback port that the kernel gives to no one else, but on which a server of ours can listen."""

    def __init__(self) -> None:
        self._socket = socket.socket()
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.number: int = self._socket.getsockname()[1]

    def close(self) -> None:
        self._socket.close()
