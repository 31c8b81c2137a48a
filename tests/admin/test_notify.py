"""Alerts on their way to a mail server and a webhook."""

import contextlib
import hmac
import os
import re
import signal
import ssl
import time
from datetime import datetime
from itertools import count

import pytest

from rig import run, twicctl, wait_until
from rig.accounts import Person
from rig.receivers import MailServer, Notifier, Webhook
from twicsim import Pki, ccl, roster

MINUTE, DAY = 60, 86400
ENTRY = count(1)


@pytest.fixture
def site(make_daemon):
    daemon = make_daemon({"readers.silent_after": "0"}, clock=0)
    daemon.import_list("ccl", ccl(filler=3))
    return daemon


@pytest.fixture
def hook(site):
    with Webhook() as webhook:
        site.api("POST", "/receivers", {"name": "hook", "webhook": webhook.url}, status=200)
        yield webhook


def tamper(reader, *results):
    entry = {"time": datetime.now(), "kind": "tamper"}
    reader.rpc().twic.report([entry | {"id": str(next(ENTRY)), "result": each}
                              for each in results or ["case opened"]])


def deliver(daemon, *options, code=0):
    return daemon.ctl("notify", "run", "--once", *options, code=code)


def standing(daemon):
    return [alert["kind"] for alert in daemon.api("GET", "/status").json["alerts"]]


def test_a_mail_says_what_and_where_and_holds_no_record(site):
    card, reader = Pki().issue(), site.add_reader("north gate")
    site.import_cards(roster([card]))
    site.ctl("site", "set", "--name", "Pier 9 Bcc: me@example.com \N{ANCHOR}")
    with MailServer() as server:
        site.ctl("notify", "add", "fso", "--email", "fso@example.com", "--smtp", server.url,
                 "--from", "gates@example.com")
        site.ctl("card", "except", card.id, "--reason", "stolen")
        assert not reader.rpc().twic.status(card.id)["valid"]
        deliver(site)
        tamper(reader, f"{card.name} {card.id}\r\nBcc: me@example.com")
        site.import_list("ccl", ccl([card], filler=3))
        assert deliver(site).text == deliver(site).text == ""

    assert [mail["Subject"] for mail in server.mails] == [
        "[twicd] Critical: A lost or stolen card was presented", "[twicd] Critical: Tampering was reported",
        "[twicd] A registered card was canceled or revoked"]
    assert "at reader north gate" in server.mails[0].get_content()
    for envelope, mail in zip(server.envelopes, server.mails):
        assert (envelope.mail_from, envelope.rcpt_tos) == ("gates@example.com", ["fso@example.com"])
        assert not mail.defects and mail["Date"].datetime
        assert not re.search("Pier|north|Bcc", str(mail.items()))
        text = mail.get_content()
        assert "\N{ANCHOR}" in text and site.url(admin=True) in text
        assert not any(record in text for record in (card.name, card.id, card.fascn.encode().hex().upper()))


def test_mail_goes_by_tls_with_a_login_that_is_sealed(site):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(site.certificate, site.state_dir / "server.key")
    logins = {"colon": b"me@example.com:pass: word\n", "wrong": b"me@example.com:password",
              "lines": "me@example.com\r\npass: word\r\n".encode("utf-16")}
    with MailServer(context, (b"me@example.com", b"pass: word")) as server:
        for name, login in logins.items():
            site.ctl("notify", "add", name, "--email", "fso@example.com", "--smtp", server.url,
                     "--login-file", site.file(name, login))
        assert "certificate" in site.ctl("notify", "test", "colon", code=1).err
        assert server.mails == []
        for name in "colon", "lines":
            assert "delivered" in site.ctl("--cacert", site.certificate, "notify", "test", name).out
        assert "password" in site.ctl("--cacert", site.certificate, "notify", "test", "wrong", code=1).err
    assert [envelope.mail_from for envelope in server.envelopes] == 2 * ["me@example.com"]
    written = site.database.dump() + site.log + site.ctl("--json", "notify", "list").out
    assert "pass: word" not in written and b"pass: word".hex() not in written


def test_without_tls_nothing_goes_to_another_machine_unless_that_is_allowed(site):
    """This spelling of 127.0.0.1 does not count as loopback."""
    with MailServer() as server, Webhook() as webhook:
        smtp, url = (each.url.replace("127.0.0.1", "[::ffff:127.0.0.1]") for each in (server, webhook))
        assert "--allow-plain" in site.ctl("notify", "add", "hook", "--webhook", url, code=1).err
        site.ctl("notify", "add", "strict", "--email", "a@example.com", "--smtp", smtp)
        assert "TLS" in site.ctl("notify", "test", "strict", code=1).err
        assert server.mails == []
        site.ctl("notify", "add", "hook", "--webhook", url, "--allow-plain")
        site.ctl("notify", "add", "plain", "--email", "a@example.com", "--smtp", smtp, "--allow-plain")
        for name in "hook", "plain":
            site.ctl("notify", "test", name)
        assert (len(server.mails), webhook.kinds) == (1, ["test"])


def test_a_bad_receiver_is_refused(site, hook):
    mail = {"name": "new", "email": "a@example.com", "smtp": "smtp://127.0.0.1:1"}
    web = {"name": "new", "webhook": hook.url}
    for body in (mail | {"email": "a@example.com\r\nBcc: b@example.com"}, mail | {"email": "a@example.com\n"},
                 mail | {"from": "A <a@example.com>"}, mail | {"smtp": "smtp://me:secret@127.0.0.1"},
                 mail | {"smtp": hook.url}, mail | {"smtp": None}, mail | {"user": "me"}, mail | web,
                 mail | {"send": "changes"}, web | {"webhook": "file:///dev/null"},
                 web | {"webhook": "https://"}, web | {"webhook": "hooks.example.com"},
                 web | {"webhook": hook.url + "\r\nX: y"}, web | {"send": "alert"}, web | {"send": []},
                 web | {"secret": ""}, web | {"name": "a\nb"}, {"name": "new"}):
        site.api("POST", "/receivers", body, status=400)
    site.api("POST", "/receivers", web | {"name": "HOOK"}, status=409)
    site.ctl("notify", "add", "new", "--email", "a@example.com", code=2)
    assert "notify list" in site.ctl("notify", "test", "new", code=1).err
    site.api("POST", "/receivers", mail, status=200)
    site.ctl("notify", "remove", "hook")
    assert [receiver["name"] for receiver in site.json("notify", "list")["receivers"]] == ["new"]


def test_a_webhook_is_signed_and_its_secrets_are_shown_to_no_person(site):
    with Webhook() as webhook:
        site.ctl("notify", "add", "chat", "--webhook", webhook.url + "/T0/a-long-secret-path",
                 "--secret-file", site.file("secret", "shared secret\n"))
        tamper(site.add_reader("north"))
        deliver(site)
    [(headers, body)], [notice] = webhook.taken, webhook.notices
    assert headers["X-Twicd-Signature"] == "sha256=" + hmac.new(b"shared secret", body, "sha256").hexdigest()
    assert (notice["kind"], notice["reader"], notice["severity"]) == ("tamper", "north", "critical")
    admin = Person.enroll(site, "officer")
    shown = admin.api("GET", "/receivers").text + admin.api("POST", "/notices/claim", {}).text
    assert not re.search("shared secret|secret-path", shown + site.database.dump() + site.log)


def test_a_failing_receiver_is_an_alert_and_later_gets_all_in_order(site, hook):
    with Webhook() as other:
        site.ctl("notify", "add", "other", "--webhook", other.url)
        for hook.status, name in (500, "a"), (302, "b"), (404, "c"):
            tamper(site.add_reader(name))
            assert f"status {hook.status}" in deliver(site, code=1).err
    assert other.kinds == ["tamper", "notify_failed", "tamper", "tamper"]
    site.ctl("alert", "clear")
    site.restart()
    assert standing(site) == ["notify_failed"]
    site.ctl("notify", "remove", "other")
    hook.status = 204
    deliver(site)
    assert [notice["reader"] for notice in hook.notices] == ["a", "b", "c"]
    assert standing(site) == []


def test_an_alert_is_told_once_and_again_when_it_comes_back(site, hook):
    reader = site.add_reader()
    tamper(reader)
    site.ctl("alert", "clear")  # before anything could be delivered
    for minutes, told in (0, 2), (5, 2), (20, 3):
        site.set_clock(minutes * MINUTE)
        tamper(reader)
        deliver(site)
        assert hook.kinds == told * ["tamper"]
    assert hook.notices[-1]["count"] == 3

    for filler in 4, 5:
        site.ctl("marsec", "set", 2)
        deliver(site)
        site.import_list("ccl", ccl(filler=filler))
        site.ctl("marsec", "set", 1)
        deliver(site)
    assert hook.kinds[3:] == 2 * ["list_expiring"]


def test_a_flood_is_one_message_and_a_new_receiver_hears_of_what_stands(site, hook):
    tamper(site.add_reader(), *(f"door {number}" for number in range(60)))
    with Webhook() as late:
        site.ctl("notify", "add", "late", "--webhook", late.url)
        deliver(site)
    for each in hook, late:
        assert [(notice["count"], len(notice["alert_ids"])) for notice in each.notices] == [(60, 60)]


def test_a_sites_only_receiver_hears_once_of_each_alert_that_stands(site):
    reader = site.add_reader()
    for name, count_told in ("first", 1), ("its successor", 2):
        tamper(reader)
        with Webhook() as webhook:
            site.ctl("notify", "add", name, "--webhook", webhook.url)
            deliver(site)
            site.set_clock(count_told * 20 * MINUTE)
            deliver(site)
        assert [(notice["kind"], notice["count"]) for notice in webhook.notices] == [("tamper", count_told)]
        site.ctl("notify", "remove", name)


def test_an_alert_that_comes_back_is_told_though_the_node_that_first_told_it_is_gone(site, hook, make_daemon):
    site.add_reader("north", "--modes", "1")
    site.set_clock(60 * MINUTE)
    site.ctl("marsec", "set", 2)
    deliver(site)
    other = make_daemon({"readers.silent_after": "0"}, beside=site, clock=60 * MINUTE)
    site.stop()
    deliver(other)
    assert hook.kinds.count("list_expiring") == 1

    other.import_list("ccl", ccl(filler=4))
    deliver(other)
    other.set_clock(360 * MINUTE)
    other.ctl("marsec", "set", 3)
    deliver(other)
    assert hook.kinds.count("list_expiring") == 2


def test_an_alert_that_only_one_of_two_nodes_sees_is_told_once(site, hook, make_daemon):
    site.add_reader()
    strict = make_daemon({"readers.silent_after": "10m"}, beside=site, clock=20 * MINUTE)
    site.set_clock(20 * MINUTE)
    for node in strict, site, strict:
        deliver(node)
    assert hook.kinds == ["reader_silent"]


def test_the_daily_notice_has_a_head_that_verifies(site, hook):
    for hours, kinds in (23, []), (25, ["daily"]), (26, ["daily"]):
        site.set_clock(hours * 3600)
        deliver(site)
        assert hook.kinds == kinds
    [notice] = hook.notices
    assert notice["log_head"] in notice["text"]
    site.ctl("log", "verify", "--head", notice["log_head"])


def test_messages_that_nothing_delivers_are_an_alert(site, hook):
    tamper(site.add_reader())
    site.ctl("alert", "clear")
    assert standing(site) == []
    site.set_clock(20 * MINUTE)
    assert standing(site) == ["notify_stalled"]
    deliver(site)
    assert (standing(site), hook.kinds) == ([], ["tamper"])


def test_the_service_retries_and_one_that_hangs_delays_no_other(site, hook):
    reader = site.add_reader()
    hook.open.clear()
    with MailServer() as server, Notifier(site, "--timeout", 100):
        server.answer = "451 Try later"
        site.ctl("notify", "add", "fso", "--email", "fso@example.com", "--smtp", server.url)
        tamper(reader)
        wait_until(lambda: "notify_failed" in standing(site), "the first try")
        server.answer = "250 OK"
        wait_until(lambda: server.mails, "the second try")
        assert (hook.asked, hook.taken) == (1, [])
        hook.open.set()


def test_a_clean_restart_repeats_nothing_and_a_crash_loses_nothing(site, hook):
    reader = site.add_reader()
    hook.open.clear()
    with Notifier(site) as service:
        tamper(reader, "first")
        wait_until(lambda: hook.asked == 1)
        service.process.send_signal(signal.SIGTERM)
        time.sleep(0.3)
        hook.open.set()
    hook.open.clear()
    with contextlib.suppress(AssertionError), Notifier(site) as service:
        tamper(reader, "second")
        wait_until(lambda: hook.asked == 2)
        service.process.kill()
    hook.open.set()
    deliver(site)
    first, second, again = wait_until(lambda: len(hook.taken) == 3 and [each["id"] for each in hook.notices])
    assert first != second == again


def test_two_nodes_and_their_services_tell_once(site, hook, make_daemon):
    other = make_daemon({"readers.silent_after": "0"}, beside=site)
    hook.open.clear()
    with Notifier(site), Notifier(other):
        tamper(site.add_reader())
        wait_until(lambda: hook.asked)
        time.sleep(2.5)  # each node and service has looked twice more
        hook.open.set()
    deliver(other)
    assert hook.kinds == ["tamper"]


def test_the_service_tells_of_a_silent_daemon(site, hook):
    with Notifier(site, "--silent-after", 2, "--console", "https://gates.example.com/"):
        site.api("POST", "/receivers/hook/test", status=200)
        wait_until(lambda: site.api("GET", "/receivers").json["receivers"][0]["last_success"])
        site.stop()
        wait_until(lambda: len(hook.taken) == 2)
        site.start()
        wait_until(lambda: len(hook.taken) == 3)
    assert hook.kinds == ["test", "daemon_silent", "daemon_back"]
    assert "https://gates.example.com/" in hook.notices[1]["text"]


def test_a_notifiers_token_delivers_and_a_viewers_does_not(site, hook):
    tamper(site.add_reader())
    for role, options, code in ("viewer", [], 1), ("notifier", ["--once"], 0):
        token = site.file(role, site.json("token", "add", role, "--role", role)["token"])
        twicctl("--url", site.url(admin=True), "--token-file", token, "notify", "run", *options, code=code)
        assert len(hook.taken) == 1 - code
    site.api("POST", "/users", {"name": "person", "role": "notifier"}, status=400)


def test_an_updaters_token_fetches_sources_and_forces_no_list(site):
    token = site.json("token", "add", "cron", "--role", "updater")["token"]
    remote = "--url", site.url(admin=True), "--token-file", site.file("token", token)
    file = site.file("ccl.csv", ccl(filler=4))
    site.ctl("list", "source", "add", "ccl", file.as_uri())
    assert twicctl("--json", *remote, "list", "update").json["sources"][0]["result"] == "updated"
    assert "updater" in twicctl(*remote, "list", "import", "ccl", file, code=1).err
    for query in "source=1&force=1", "source=1&published=2020-01-01":
        assert site.request("POST", f"/api/v1/lists/ccl?{query}", ccl(filler=5),
                            {"Authorization": f"Bearer {token}"}, admin=True).status == 403


@pytest.mark.parametrize("account, role, job", [("twicd-notify", "notifier", ["notify", "run", "--once"]),
                                                ("twicd-update", "updater", ["list", "update"])])
def test_a_services_account_is_no_administrator_on_the_socket(make_daemon, tmp_path, account, role, job):
    """The daemon gets a list of accounts of its own, in which we are that service."""
    unshare = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() != 0 else [])]
    if run(*unshare, "true", code=None).code != 0:
        pytest.skip("This machine allows no mount namespace.")
    (accounts := tmp_path / "passwd").write_text(f"{account}:x:0:0::/nonexistent:/bin/false\n")
    script = 'mount --bind "$0" /etc/passwd && exec "$@"'
    daemon = make_daemon(prefix=[*unshare, "sh", "-c", script, accounts])
    daemon.ctl(*job)
    for command in ["zone", "add", "berth"], ["card", "list"], ["notify", "list"]:
        assert f"has the role {role}" in daemon.ctl(*command, code=1).err
