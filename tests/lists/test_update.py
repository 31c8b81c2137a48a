"""list update, against list sources on loopback."""

import gzip
import hashlib
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta, timezone

import pytest

from rig import BUILD, Port, fault, run, wait_until
from rig.list_server import ListServer, conditional, in_turn, reply, self_signed, stall
from rig.terminal import on_terminal
from twicsim import Pki, ccl, roster, vccl

DAY = 86400
OLD, NEW = ccl(filler=1200), ccl(filler=1300)


@pytest.fixture
def server():
    with ListServer() as running:
        yield running


@pytest.fixture
def secure(tmp_path):
    with ListServer(self_signed(tmp_path)) as running:
        running.certificate = tmp_path / "source.crt"
        yield running


def md5(content):
    return hashlib.md5(content).hexdigest()


def the_ccl(daemon):
    return daemon.json("list", "status")["lists"][0]


def alerts(daemon):
    return " ".join(alert["message"] for alert in daemon.json("alert", "list")["alerts"])


def results(daemon, *options, **more):
    return [source["result"] for source in daemon.json("list", "update", *options, **more)["sources"]]


def test_all_three_kinds_are_fetched_in_silence_and_once_a_day(make_daemon, server):
    daemon, pki = make_daemon(clock=0), Pki()
    daemon.add_trust(pki.trust_pem())
    for kind, content in {"ccl": OLD, "vccl": vccl(filler=7), "crl": pki.crl(filler=3)}.items():
        daemon.ctl("list", "source", "add", kind, server.serve(f"/{kind}", reply(content)))

    assert daemon.ctl("list", "update").text == ""
    assert [each["entries"] for each in daemon.json("list", "status")["lists"]] == [1200, 7, 3]
    daemon.set_clock(DAY // 2)
    assert daemon.ctl("list", "update").text == ""
    assert len(server.requests) == 3
    daemon.set_clock(DAY)
    assert results(daemon) == ["unchanged"] * 3
    assert results(daemon, "--now") == ["unchanged"] * 3


def test_a_marsec_rise_and_a_crl_near_its_end_make_a_source_due(make_daemon, server):
    daemon, pki = make_daemon(clock=0), Pki()
    daemon.add_trust(pki.trust_pem())
    soon = datetime.now(timezone.utc) + timedelta(hours=10)
    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", reply(OLD)))
    daemon.ctl("list", "source", "add", "crl", server.serve("/crl", reply(pki.crl(next_update=soon))))
    daemon.ctl("list", "update")

    def due():
        return [source["kind"] for source in daemon.json("list", "update")["sources"]]

    assert due() == []
    daemon.set_clock(10 * 3600 - 20 * 60)
    assert due() == ["crl"]
    daemon.ctl("marsec", "set", 2)
    assert "ccl" in due()
    assert due() == []


def test_a_canceled_worker_is_named_and_refused(daemon, server):
    card = Pki().issue()
    daemon.import_cards(roster([card]))
    gate = daemon.add_reader().rpc()
    daemon.ctl("list", "source", "add", "ccl",
               server.serve("/ccl", in_turn(reply(OLD), reply(OLD + ccl([card])))))
    daemon.ctl("list", "update")
    assert gate.KeyLookup(card.fascn.encode()) == card.tpk

    assert card.name in daemon.ctl("list", "update", "--now").out
    assert fault(gate.KeyLookup, card.fascn.encode()).faultCode == 110


@pytest.mark.parametrize("validator",
                         [{"ETag": '"a b&c"'}, {"Last_Modified": "Mon, 01 Jan 2024 00:00:00 GMT"}])
def test_requests_are_conditional_while_the_sources_list_is_in_force(daemon, server, validator):
    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", conditional(OLD, **validator)))
    assert results(daemon) == ["updated"]
    assert results(daemon, "--now") == ["unchanged"]
    assert set(validator.values()) < set(server.requests[-1].headers.values())

    daemon.import_list("ccl", NEW)
    daemon.ctl("list", "update", "--now", code=None)
    assert not set(validator.values()) & set(server.requests[-1].headers.values())


def test_a_frozen_mirror_warns_from_the_third_day_and_goes_stale_after_seven(make_daemon, server):
    daemon = make_daemon(clock=0)
    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", conditional(OLD, ETag='"1"')))
    for days, warned, stale in [(0, False, False), (1.5, False, False), (3.1, True, False),
                                (6.9, True, False),
                                (7.1, True, True)]:
        daemon.set_clock(int(days * DAY))
        daemon.ctl("list", "update", "--now")
        assert ("CCL" in alerts(daemon), the_ccl(daemon)["stale"]) == (warned, stale), days
        assert days > 7 or the_ccl(daemon)["age_seconds"] < 3600


def test_the_digest_may_be_written_in_any_usual_way(daemon, server):
    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", reply(OLD)), "--md5", server.url + "/md5")
    for text in [md5(OLD).encode(), f"{md5(OLD).upper()} *CCL.CSV\r\n".encode(),
                 f"MD5 (CCL.CSV) = {md5(OLD)}\n".encode(), f"{md5(OLD)}\r\n".encode("utf-16")]:
        server.serve("/md5", reply(text))
        daemon.ctl("list", "update", "--now")
    assert the_ccl(daemon)["entries"] == 1200


def test_a_bad_download_keeps_the_old_list_and_is_recorded(daemon, server):
    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", reply(OLD)), "--md5",
               server.serve("/md5", reply(md5(OLD).encode())))
    daemon.ctl("list", "update")
    local = daemon.file("local.csv", NEW)

    def with_digest(body):
        return reply(body), reply(md5(body).encode())

    good, digest = with_digest(NEW)
    for words, answers in {
        "MD5 digest is": (good, reply(md5(OLD).encode())),
        "holds no MD5": (good, reply(b"<html>Not here</html>")),
        "/md5: the server answered with HTTP status 404": (good, reply(status=404)),
        "cut short": (reply(NEW[:len(OLD)], Content_Length=len(NEW)), digest),
        "web page": with_digest(b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"),
        "empty": with_digest(b""),
        "would shrink": with_digest(ccl(filler=900)),
        "stalled": (stall, digest),
        "limit of 256": (reply(NEW, Content_Length=2 ** 28 + 1), digest),
        "status 403": (reply(NEW, status=403), digest),
        "status 206": (reply(NEW, status=206), digest),
        "status 304": (reply(status=304), digest),
        "more than 5 times": (reply(status=302, Location="/ccl"), digest),
        "neither HTTP nor HTTPS": (reply(status=302, Location=local.as_uri()), digest),
    }.items():
        server.answers["/ccl"], server.answers["/md5"] = answers
        impatient = ["--timeout", 1] if words == "stalled" else []
        assert words in daemon.ctl("list", "update", "--now", *impatient, code=1).err
        assert words in daemon.api("GET", "/sources").json["sources"][0]["last_error"]
    assert the_ccl(daemon)["entries"] == 1200
    assert len([event for event in daemon.events(kind="list") if event["reason"] != "ok"]) == 14
    assert "neither HTTP nor HTTPS" in alerts(daemon)

    server.answers["/ccl"], server.answers["/md5"] = good, digest
    assert results(daemon, "--now") == ["updated"]
    assert "neither HTTP nor HTTPS" not in alerts(daemon)


def test_a_failed_source_does_not_stop_the_others_and_backs_off(daemon, server):
    daemon.ctl("list", "source", "add", "ccl", server.url.replace("//", "//site:hush-hush@") + "/gone")
    daemon.ctl("list", "source", "add", "vccl", server.serve("/vccl", reply(vccl(filler=5))))
    first = daemon.ctl("list", "update", "--json", code=1)
    assert [source["result"] for source in first.json["sources"]] == ["failed", "updated"]
    assert first.json["reason"] == "unavailable"
    assert results(daemon) == []
    assert server.requests[0].headers["Authorization"].startswith("Basic ")
    shown = [first, daemon.ctl("list", "source", "list"), daemon.ctl("log", "export", "--format", "jsonl"),
             daemon.ctl("status", code=1)]
    assert not any("hush-hush" in result.text for result in shown) and "hush-hush" not in daemon.log


def test_a_short_retry_after_is_waited_out_and_a_long_one_left_to_a_later_run(make_daemon, server):
    daemon, times = make_daemon(clock=0), []

    def busy_then_ready(request):
        times.append(time.monotonic())
        (reply(status=503, Retry_After=2) if len(times) == 1 else reply(OLD))(request)

    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", busy_then_ready))
    assert results(daemon) == ["updated"]
    assert times[1] - times[0] >= 2

    server.serve("/ccl", in_turn(reply(status=429, Retry_After=5 * 3600), reply(NEW)))
    daemon.set_clock(DAY)
    assert results(daemon, code=1) == ["failed"]
    daemon.set_clock(DAY + 4 * 3600)
    assert results(daemon) == []
    daemon.set_clock(DAY + 6 * 3600)
    assert results(daemon) == ["updated"]


def test_https_is_verified_and_never_left(daemon, server, secure):
    to_secure = reply(status=301, Location=secure.serve("/ccl", reply(OLD)))
    daemon.ctl("list", "source", "add", "ccl", server.serve("/start", to_secure))
    assert "certificate" in daemon.ctl("list", "update", code=1).err
    assert results(daemon, "--now", "--cacert", secure.certificate) == ["updated"]
    for variable in ("SSL_CERT_FILE", "CURL_CA_BUNDLE"):
        for other in ("", str(daemon.certificate)):
            env = {"SSL_CERT_FILE": other, "CURL_CA_BUNDLE": other, variable: str(secure.certificate)}
            assert results(daemon, "--now", env=env) == ["unchanged"]

    secure.serve("/ccl", reply(status=302, Location=server.serve("/plain", reply(NEW))))
    assert "from HTTPS" in daemon.ctl("list", "update", "--now", "--cacert", secure.certificate, code=1).err
    assert "/plain" not in [request.path for request in server.requests]

    other_name = secure.url.replace("127.0.0.1", "localhost") + "/ccl"
    server.serve("/start", reply(status=302, Location=other_name))
    assert "subject name" in daemon.ctl("list", "update", "--now", "--cacert", secure.certificate, code=1).err


def test_a_private_ca_adds_to_the_systems(daemon, secure, tmp_path):
    if run("unshare", "--mount", "--map-root-user", "true", code=None).code:
        pytest.skip("This machine allows no mount namespace.")
    daemon.ctl("list", "source", "add", "ccl", secure.serve("/ccl", reply(OLD)))
    as_system = ["unshare", "--mount", "--map-root-user", "sh", "-ec",
                 'mount --bind "$0" /etc/ssl/certs/ca-certificates.crt; exec "$@"', secure.certificate]
    update = [BUILD / "bin" / "twicctl", "--socket", daemon.socket, "list", "update", "--now"]
    other = {"SSL_CERT_FILE": str(daemon.certificate), "CURL_CA_BUNDLE": ""}
    run(*update, env=other, code=1)
    run(*as_system, *update, env=other)
    run(*as_system, *update, "--cacert", daemon.certificate)
    assert "No such file" in run(*update, "--cacert", tmp_path / "mistyped", code=1).err


def test_gzip_is_asked_for_and_limited_by_what_it_inflates_to(daemon, server):
    daemon.ctl("list", "source", "add", "ccl",
               server.serve("/ccl", reply(gzip.compress(OLD), Content_Encoding="gzip")),
               "--md5", server.serve("/md5", reply(md5(OLD).encode())))
    assert results(daemon) == ["updated"]
    assert server.requests[0].headers["Accept-Encoding"] == "gzip"
    server.serve("/ccl", reply(gzip.compress(NEW), Content_Encoding="gzip"))
    server.serve("/md5", reply(gzip.compress(bytes(2 ** 20)), Content_Encoding="gzip"))
    assert "limit of 64" in daemon.ctl("list", "update", "--now", code=1).err


def test_a_stall_is_tried_again(daemon, server):
    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", in_turn(stall, reply(OLD))))
    assert results(daemon, "--timeout", 1) == ["updated"]


def test_a_redirect_to_a_login_page_is_named(daemon, server):
    url = server.serve("/crl", reply(status=302, Location="/sso?t=hush"))
    daemon.ctl("list", "source", "add", "crl", url)
    for page in reply(b"\r\n<!DOCTYPE html><form>"), reply(status=401):
        server.serve("/sso?t=hush", page)
        said = daemon.ctl("list", "update", "--now", code=1).err
        assert f"redirects to {server.url}/sso, which looks like a login page" in said


def test_a_crl_may_be_larger_than_a_ccl(daemon, server, tmp_path):
    daemon.ctl("list", "source", "add", "crl", server.serve("/crl", reply(Content_Length=2 ** 29 + 1)))
    assert "limit of 512" in daemon.ctl("list", "update", code=1).err
    with (tmp_path / "large").open("wb") as file:
        file.truncate(2 ** 29 + 1)
    assert "512" in daemon.ctl("list", "import", "crl", file.name, code=1).err
    assert "256" in daemon.ctl("list", "import", "ccl", file.name, code=1).err


def test_the_proxy_variables_are_honored(daemon, server):
    closed = Port()
    url = f"http://127.0.0.1:{closed.number}/ccl"
    server.serve(url, reply(OLD))
    daemon.ctl("list", "source", "add", "ccl", url)
    assert results(daemon, env={"http_proxy": server.url}) == ["updated"]
    direct = {"http_proxy": server.url, "no_proxy": "127.0.0.1"}
    assert results(daemon, "--now", env=direct, code=1) == ["failed"]
    assert len(server.requests) == 1
    closed.close()


def test_a_file_is_a_source_too(daemon):
    path = daemon.file("the list.csv", OLD)
    daemon.ctl("list", "source", "add", "ccl", path.as_uri())
    code, screen = on_terminal("--socket", daemon.socket, "list", "update")
    assert code == 0 and "1200" in screen.replace(",", "")
    assert "No source is due" in on_terminal("--socket", daemon.socket, "list", "update")[1]

    path.unlink()
    assert "No such file" in daemon.ctl("list", "update", "--now", code=1).err
    os.mkfifo(path)
    assert "not an ordinary file" in daemon.ctl("list", "update", "--now", code=1).err
    daemon.ctl("list", "source", "remove", "vccl", code=1)
    daemon.ctl("list", "source", "remove", path.as_uri())
    assert daemon.json("list", "source", "list")["sources"] == []


def test_runs_on_two_nodes_at_once_download_once(daemon, make_daemon, server):
    other, release = make_daemon(beside=daemon), threading.Event()

    def slowly(request):
        release.wait()
        reply(OLD)(request)

    daemon.ctl("list", "source", "add", "ccl", server.serve("/ccl", slowly))
    with ThreadPoolExecutor() as pool:
        first = pool.submit(results, daemon)
        try:
            wait_until(lambda: server.requests, "the first download")
            assert results(other) == []
        finally:
            release.set()
        assert first.result() == ["updated"]
    assert results(other) == []
    assert len(server.requests) == 1
