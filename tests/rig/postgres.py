"""A throwaway PostgreSQL, reached through a Unix socket in a private folder."""

import contextlib
import itertools
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psycopg2

from .programs import PATIENCE, ROOT, Result, run, spawn, wait_until

SUPERUSER = "postgres"
OWNER = "twicd"  # as in production, the daemon's role is no superuser


def program(name: str) -> Path:
    """Debian keeps the server's programs off PATH."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    if not found:
        raise FileNotFoundError("PostgreSQL is not installed. tests/run installs it.")
    return found[-1].with_name(name)


def _account() -> dict[str, Any]:
    """PostgreSQL will not run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def _status(pid: int) -> list[str]:
    """The fields of /proc/PID/stat after the name: state, parent, ..."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return ["X", "0"]


class Cluster:
    """Running once made. `durable` keeps fsync on; `standby_of` streams from that cluster.

    `settings` are PostgreSQL's own. Without fsync, a cluster still survives crash().
    """

    def __init__(self, *, durable: bool = False, standby_of: "Cluster | None" = None,
                 **settings: object) -> None:
        # Not TMPDIR, which PostgreSQL's account may be unable to enter.
        self.folder = Path(tempfile.mkdtemp(prefix="twicd-pg-", dir="/tmp"))
        self.data = self.folder / "data"
        self.settings = {"listen_addresses": "", "unix_socket_directories": self.folder,
                         "fsync": "on" if durable else "off", **settings}
        self.process: subprocess.Popen[bytes] | None = None
        self.env: dict[str, str] = {}  # for the next start
        self._as_owner: dict[str, Any] = {**_account(), "cwd": self.folder}
        self._numbers = itertools.count(1)
        try:
            self._create(standby_of)
        except BaseException:
            self.close()
            raise

    def _create(self, primary: "Cluster | None") -> None:
        os.chown(self.folder, self._as_owner.get("user", -1), self._as_owner.get("group", -1))
        if primary:
            self.recipe("prepare", primary.conninfo())
            self.recipe("copy", primary.conninfo(user="twicd_standby"), self.data)
        else:
            run(program("initdb"), "-D", self.data, "-U", SUPERUSER, "--auth=trust", "--encoding=UTF8",
                "--locale=C.UTF-8", "--no-sync", **self._as_owner)
        self.start()
        if not primary:
            self.sql(f"CREATE ROLE {OWNER} LOGIN")

    def conninfo(self, database: str = "postgres", user: str = SUPERUSER) -> str:
        return f"host={self.folder} port=5432 dbname={database} user={user}"

    def sql(self, statement: str, *values: object, database: str = "postgres") -> list[tuple[Any, ...]]:
        """Runs as the superuser, with %s for each value, and gives the rows."""
        with contextlib.closing(psycopg2.connect(self.conninfo(database))) as connection:
            connection.autocommit = True
            cursor = connection.cursor()
            cursor.execute(statement, values or None)
            return list(cursor.fetchall()) if cursor.description else []

    def create_database(self) -> "Database":
        name = f"site_{next(self._numbers)}"
        self.sql(f"CREATE DATABASE {name} OWNER {OWNER} STRATEGY file_copy")
        return Database(self, name)

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def start(self) -> None:
        options = [f"--{name}={value}" for name, value in self.settings.items()]
        self.process = spawn([program("postgres"), "-D", self.data, *options], self.folder / "log",
                             self.env, **self._as_owner)
        wait_until(self._answers, "PostgreSQL to start")

    def _answers(self) -> bool:
        if self.process is None or self.process.poll() is not None:
            raise RuntimeError(f"PostgreSQL did not start:\n{self.log}")
        try:
            return bool(self.sql("SELECT 1"))
        except psycopg2.OperationalError:
            return False

    def _children(self) -> Iterator[int]:
        """They are in sessions of their own, where a signal to the group would miss them."""
        pids = (int(name) for name in os.listdir("/proc") if name.isdigit())
        return (pid for pid in pids if self.process and int(_status(pid)[1]) == self.process.pid)

    def _signal_children(self, number: int) -> list[int]:
        children = list(self._children())
        for pid in children:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, number)
        return children

    def freeze(self) -> None:
        """Hangs without closing its sockets, until thaw()."""
        assert self.process
        self.process.send_signal(signal.SIGSTOP)
        self._signal_children(signal.SIGSTOP)

    def thaw(self) -> None:
        assert self.process
        self._signal_children(signal.SIGCONT)
        self.process.send_signal(signal.SIGCONT)

    def crash(self) -> None:
        """kill -9 of every process. start() then recovers."""
        assert self.process
        self.freeze()
        children = self._signal_children(signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        self.process = None
        wait_until(lambda: all(_status(pid)[0] in "XZ" for pid in children), "PostgreSQL's processes to end")

    def stop(self, how: int = signal.SIGINT) -> None:
        """By default, PostgreSQL's fast shutdown."""
        if self.process:
            self.thaw()
            self.process.send_signal(how)
            self.process.wait(PATIENCE)
            self.process = None

    def catch_up(self, primary: "Cluster") -> None:
        """Waits until this standby has all that `primary` has written."""
        [(position,)] = primary.sql("SELECT pg_current_wal_flush_lsn()")
        query = "SELECT 1 WHERE pg_last_wal_replay_lsn() >= %s"
        wait_until(lambda: self.sql(query, position), "the standby to catch up")

    def promote(self) -> None:
        self.recipe("promote", self.conninfo())

    def recipe(self, *arguments: object, code: int = 0) -> Result:
        """deploy/standby, through a pipe, as PostgreSQL's account may be unable to reach the checkout."""
        return run("sh", "-s", *arguments, input=(ROOT / "deploy" / "standby").read_bytes(), code=code,
                   env={"PATH": f"{program('psql').parent}:{os.defpath}"}, **self._as_owner)

    def close(self) -> None:
        try:
            self.stop(signal.SIGQUIT)
        finally:
            shutil.rmtree(self.folder, ignore_errors=True)

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@dataclass
class Database:
    cluster: Cluster
    name: str

    @property
    def conninfo(self) -> str:
        return self.cluster.conninfo(self.name, OWNER)

    def conninfo_with(self, standby: Cluster) -> str:
        """For a daemon's `database` setting: both hosts."""
        return f"host={self.cluster.folder},{standby.folder} port=5432 dbname={self.name} user={OWNER}"

    def sql(self, statement: str, *values: object) -> list[tuple[Any, ...]]:
        return self.cluster.sql(statement, *values, database=self.name)

    @contextlib.contextmanager
    def holding(self, statement: str) -> Iterator[None]:
        """Keeps the locks that `statement` takes, then rolls it back."""
        with contextlib.closing(psycopg2.connect(self.cluster.conninfo(self.name))) as connection:
            connection.cursor().execute(statement)
            yield

    def waiting(self) -> list[str]:
        """The statements that wait for a lock."""
        return [query for (query,) in self.sql("SELECT query FROM pg_stat_activity "
                                               "WHERE datname = %s AND wait_event_type = 'Lock'", self.name)]

    def dump(self) -> str:
        return run(program("pg_dump"), "-d", self.cluster.conninfo(self.name)).out

    def drop(self) -> None:
        self.cluster.sql(f"DROP DATABASE IF EXISTS {self.name} WITH (FORCE)")
