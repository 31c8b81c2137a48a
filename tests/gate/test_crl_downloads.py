"""CRLs for readers that verify for themselves."""

import contextlib
import re
from pathlib import Path

import pytest

from rig import wait_until
from twicsim import Pki
from twicsim.pki import pem


@pytest.fixture
def pki(daemon):
    made = Pki()
    daemon.add_trust(made.trust_pem())
    return made


def get(login, path, etag=None):
    return login.daemon.request("GET", path, None, login.headers | ({"If-None-Match": etag} if etag else {}))


def paths(login):
    return [f"/lists/crl/{name}" for name in get(login, "/lists/crl").text.splitlines()]


def test_each_crl_in_force_is_served_as_der_under_an_id_that_lasts(daemon, pki):
    login = daemon.add_reader()
    assert (get(login, "/lists/crl").status, paths(login)) == (200, [])
    of_ca, of_root = pki.crls()
    daemon.import_list("crl", pem(of_ca, "X509 CRL"))
    daemon.import_list("crl", of_root + b"\r\n")
    served = {get(login, path).body: path for path in paths(login)}
    assert set(served) == {of_ca, of_root}

    watched = ("/lists/crl", served[of_ca], served[of_root])
    etags = {path: get(login, path).headers["ETag"] for path in watched}
    assert [get(login, path, etags[path]).status for path in watched] == [304, 304, 304]
    newer = pki.crl(filler=3)
    daemon.import_list("crl", newer)
    assert [get(login, path, etags[path]).status for path in watched] == [200, 200, 304]
    assert get(login, served[of_ca].lower()).body == newer
    assert daemon.events(kind="download", message=served[of_root])[0]["list"].startswith("CRL ")

    daemon.import_list("ccl", pki.ccl())
    for name in ("", "ccl", "0" * 64, served[of_ca][-63:], "../ccl"):
        assert get(login, f"/lists/crl/{name}").status == 404
    assert {daemon.request("GET", path).status for path in watched} == {401}
    daemon.ctl("reader", "disable", login.name)
    assert {get(login, path).status for path in watched} == {403}


def test_a_crl_that_the_database_cannot_give_is_unavailable_until_it_can(daemon, pki):
    login, crl = daemon.add_reader(), pki.crl()
    daemon.import_list("crl", crl)
    [path] = paths(login)
    daemon.database.sql("UPDATE list_pieces SET bytes = bytes || 'x'")
    refused = get(login, path)
    assert (refused.status, refused.headers["ETag"]) == (503, None) and "unavailable" in refused.text
    daemon.database.sql("UPDATE list_pieces SET bytes = substr(bytes, 1, length(bytes) - 1)")
    assert get(login, path).body == crl


def test_readers_that_download_at_once_share_one_copy(daemon, pki):
    def resident():
        return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{daemon.pid}/status").read_text())[1]) * 1024

    login, crl, readers = daemon.add_reader(), pki.crl(filler=300_000), 60
    daemon.import_list("crl", crl)
    [path], before = paths(login), resident()
    with contextlib.ExitStack() as stack:
        connections = [stack.enter_context(contextlib.closing(daemon.connect())) for _ in range(readers)]
        for connection in connections:
            connection.request("GET", path, headers=login.headers)
        replies = [connection.getresponse() for connection in connections]
        assert resident() - before < readers * len(crl) / 4
        assert login.rpc().twic.poll()["enabled"]
        daemon.import_list("crl", pki.crl())
        wait_until(lambda: get(login, path).body != crl, "the newer CRL")
        assert replies[0].read() == replies[-1].read() == crl
