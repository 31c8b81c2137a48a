"""A torn or damaged journal, and a disk with no room for it."""

import contextlib
import errno
import os
import resource
import signal
import socket
import struct
import xmlrpc.client
from pathlib import Path

import pytest

from rig import fault, run, wait_until
from rig.traffic import Site, alerts, check_log, status
from rig.wire import dial, head, hear

FRAME_MAGIC = b"\xffTJ1"
UNSHARE = ["unshare", "--mount"] + (["--map-root-user"] if os.geteuid() != 0 else [])


def newest_segment(daemon):
    return max((daemon.state_dir / "journal").iterdir())


def die_with_unshipped(daemon, site, count):
    """Gives the answers that only the journal has."""
    site.present()
    daemon.events()
    with daemon.database.holding("SELECT FROM log_ends FOR UPDATE"):
        answers = [site.present() for _ in range(count)]
        daemon.kill()
    return answers


@pytest.mark.parametrize("tear, whole", [
    pytest.param(lambda data: data[:-7], 4, id="cut in a record"),
    pytest.param(lambda data: data[:data.rindex(FRAME_MAGIC) + 9], 4, id="cut in a header"),
    pytest.param(lambda data: data[:-7] + bytes(4096), 4, id="zeros for the last block"),
    pytest.param(lambda data: data + FRAME_MAGIC + b"\xff" * 3_000_000, 5, id="rubbish after the end")])
def test_a_torn_tail_costs_only_the_torn_event(daemon, tear, whole):
    site = Site(daemon)
    answers = die_with_unshipped(daemon, site, 5)
    segment = newest_segment(daemon)
    segment.write_bytes(tear(segment.read_bytes()))
    daemon.start()
    events = check_log(daemon, [*answers[:whole], site.present()])
    assert sum(event["kind"] == "access" for event in events) == 1 + whole + 1
    assert "damaged bytes in the journal" in daemon.log


def test_events_after_a_damaged_one_are_recovered(daemon):
    answers = [answer["event"] for answer in die_with_unshipped(daemon, Site(daemon), 3)]
    segment = newest_segment(daemon)
    frames = segment.read_bytes().split(FRAME_MAGIC)
    frames[-2] = frames[-2].replace(b"gate", b"gale")
    segment.write_bytes(FRAME_MAGIC.join(frames))
    daemon.start()
    assert [event["event"] for event in daemon.events(kind="access")][1:] == [answers[0], answers[2]]


def test_a_segment_that_cannot_be_read_is_named_and_not_skipped(daemon):
    site = Site(daemon)
    answers = die_with_unshipped(daemon, site, 2)
    segment = newest_segment(daemon)
    aside = segment.rename(daemon.folder / "aside")
    segment.mkdir()  # permissions would not stop root
    daemon.start()
    answers.append(site.present())
    assert f"Cannot read {segment}" in daemon.log
    daemon.signal(signal.SIGSTOP)
    segment.rmdir()
    aside.rename(segment)
    daemon.signal(signal.SIGCONT)
    check_log(daemon, answers)


def test_recording_goes_on_when_someone_deletes_the_open_segment(daemon):
    site = Site(daemon)
    site.present()
    daemon.events()
    newest_segment(daemon).unlink()
    wait_until(lambda: any((daemon.state_dir / "journal").iterdir()), "a new segment")
    check_log(daemon, [wait_until(lambda: (answer := site.present())["granted"] and answer, "a yes")])


def test_a_second_daemon_on_the_same_folder_is_refused(daemon, make_daemon):
    second = make_daemon({"state_dir": daemon.state_dir}, start=False)
    assert "Give each node a state_dir of its own" in second.start_fails()


def check_unavailable(daemon, site):
    refused = site.present()
    assert (refused["granted"], refused["reason"], refused["event"]) == (False, "unavailable", "")
    assert "cannot be recorded" in refused["message"] and refused["wiegand75"] == ""
    assert fault(site.rpc().KeyLookup, site.card.fascn.encode()).faultCode == 142
    assert site.rpc().twic.status(site.card.id)["reason"] == "unavailable"
    assert daemon.request("GET", "/healthz").status == 503
    assert "journal" in alerts(daemon) and not status(daemon)["journal"]["ok"]


def check_returns_by_itself(daemon, site, answers):
    wait_until(lambda: daemon.request("GET", "/healthz").status == 200, "health, with no reader calling")
    answers.append(site.present())
    assert answers[-1]["granted"] and "journal" not in alerts(daemon)
    events = check_log(daemon, answers)
    assert sum(event["kind"] == "access" for event in events) == len(answers)
    assert any("could not be written" in event.get("message", "") for event in events)


def fill(path):
    with pytest.raises(OSError) as full, path.open("ab", buffering=0) as ballast:
        for _ in range(1000):
            ballast.write(bytes(4096))
    assert full.value.errno == errno.ENOSPC


def test_a_full_disk(make_daemon, database):
    daemon = make_daemon(start=False)
    folder = daemon.state_dir / "journal"
    folder.mkdir()
    daemon.prefix = [*UNSHARE, "sh", "-c", 'mount -t tmpfs -o size=256k none "$0" && exec "$@"', folder]
    if run(*daemon.prefix, "true", code=None).code != 0:
        pytest.skip("A private mount namespace cannot be had here.")
    daemon.start()
    site = Site(daemon)
    answers = [site.present()]
    ballast = Path(f"/proc/{daemon.pid}/root{folder}/ballast")

    # With shipping held back, the daemon cannot make room by deleting what the database has.
    with database.holding("SELECT FROM log_ends FOR UPDATE"):
        fill(ballast)
        while (answer := site.present())["granted"]:
            answers.append(answer)
            assert len(answers) < 100
        # Shorter events fit in the last block until the daemon has left it for a new segment.
        wait_until(lambda: not site.rpc().twic.status(site.card.id)["valid"]
                   and max(ballast.parent.glob("*.journal")).stat().st_size == 0, "an empty segment")
        check_unavailable(daemon, site)
        ballast.unlink()
    check_returns_by_itself(daemon, site, answers)


def test_a_limit_on_file_size(daemon):
    site = Site(daemon)
    answers = [site.present()]
    usual = resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (30, usual[1]))  # the start of a frame fits
    check_unavailable(daemon, site)
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, usual)
    check_returns_by_itself(daemon, site, answers)


def test_of_keys_that_are_asked_for_together_only_the_recorded_leave(daemon):
    site = Site(daemon)
    call = xmlrpc.client.dumps((site.card.fascn.encode(),), "KeyLookup").encode()
    request = head(len(call), site.login.headers) + call
    with contextlib.ExitStack() as stack:
        readers = [stack.enter_context(dial(daemon, request)) for _ in range(20)]
        assert all("<base64>" in hear(reader).text for reader in readers)
        written = newest_segment(daemon).read_bytes()
        frame = len(written) - written.rindex(FRAME_MAGIC)
        usual = resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (len(written) + frame * 7 // 2, usual[1]))
        daemon.signal(signal.SIGSTOP)
        for reader in readers:
            reader.sendall(request)
        daemon.signal(signal.SIGCONT)
        replies = [hear(reader).text for reader in readers]
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, usual)
    keys = sum("<base64>" in reply for reply in replies)
    assert 3 <= keys < 20 and sum("cannot be recorded" in reply for reply in replies) == 20 - keys
    later = wait_until(lambda: (answer := site.present())["granted"] and answer, "a yes")
    events = check_log(daemon, [later])
    assert [event["reason"] for event in events if event["kind"] == "key_lookup"] == ["ok"] * (20 + keys)


def test_a_reader_that_hangs_up_at_once_costs_no_other_its_key(daemon):
    site = Site(daemon)
    call = xmlrpc.client.dumps((site.card.fascn.encode(),), "KeyLookup").encode()
    with contextlib.ExitStack() as stack:
        daemon.signal(signal.SIGSTOP)
        readers = [stack.enter_context(dial(daemon, head(len(call), site.login.headers) + call))
                   for _ in range(20)]
        for reader in readers[::2]:
            reader.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            reader.close()
        daemon.signal(signal.SIGCONT)
        assert all("<base64>" in hear(reader).text for reader in readers[1::2])
    assert len(daemon.events(kind="key_lookup", reason="ok")) >= 10
