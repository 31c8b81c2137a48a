"""Accounts, logins and tokens."""

import base64
import contextlib
import dataclasses
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import twicctl, wait_until
from rig.accounts import Person, totp

MINUTE, HOUR = 60, 3600
WRONG = {"password": "not the right password", "code": "000000"}


def bearer(daemon, name, role):
    return {"Authorization": "Bearer " + daemon.json("token", "add", name, "--role", role)["token"]}


def status_with(daemon, headers):
    return daemon.request("GET", "/api/v1/status", headers=headers, admin=True).status


def set_clock(person, seconds):
    person.daemon.set_clock(seconds)
    person.ahead = seconds


def test_a_setup_code_makes_an_account_once(daemon):
    assert daemon.json("user", "list")["users"] == []
    added = daemon.json("user", "add", "officer", "--role", "admin")
    assert added["url"].endswith("/#setup=" + added["token"])
    person, token = Person(daemon, "officer"), added["token"]
    assert person.api("POST", "/setup/begin", {"token": "0" * 40}).status == 401

    earlier = person.api("POST", "/setup/begin", {"token": token}).json["secret"]
    person.secret = person.api("POST", "/setup/begin", {"token": token.lower()}).json["secret"]
    setup = {"token": token, "password": person.password, "code": person.code()}
    assert person.api("POST", "/setup", setup | {"code": totp(earlier, person.step)}).status == 422
    assert "12 characters" in person.api("POST", "/setup", setup | {"password": "short"}).json["message"]
    reply = person.api("POST", "/setup", setup, tls=True)
    assert {"HttpOnly", "Secure", "SameSite=Strict"} <= set(reply.headers["Set-Cookie"].split("; "))
    assert person.api("GET", "/status").json["counts"]["users"] == 1
    assert person.api("POST", "/setup", setup).status == 401
    assert person.api("POST", "/setup/begin", {"token": token}).status == 401

    script = bearer(daemon, "script", "viewer")["Authorization"].split()[1]
    written = (daemon.database.dump() + daemon.log + str(daemon.events())).upper()
    for secret in (token, script, person.password, person.secret, base64.b32decode(person.secret).hex()):
        assert secret.upper() not in written


def test_a_setup_code_expires(make_daemon):
    daemon = make_daemon(clock=0)
    body = {"token": daemon.json("user", "add", "late", "--role", "viewer")["token"]}
    for hours, status in (23, 200), (25, 401):
        daemon.set_clock(hours * HOUR)
        assert Person(daemon, "late").api("POST", "/setup/begin", body).status == status


def test_names_and_roles_are_checked(daemon):
    for kind in "/users", "/tokens":
        daemon.api("POST", kind, {"name": "fso@port", "role": "admin"}, status=200)
        daemon.api("POST", kind, {"name": "FSO@port", "role": "viewer"}, status=409)
        for name, role in ("", "admin"), ("<b>", "admin"), ("x" * 65, "admin"), ("a", "root"), ("a", "none"):
            daemon.api("POST", kind, {"name": name, "role": role}, status=400)
        daemon.api("DELETE", kind + "/nobody", status=404)


def test_a_code_is_good_once_on_any_node(daemon, make_daemon):
    person = Person.enroll(daemon, "officer")
    nodes = [dataclasses.replace(person, daemon=node) for node in (daemon, make_daemon(beside=daemon))]
    assert nodes[1].log_in(code=totp(person.secret, person.step)).status == 401
    code = person.code()
    with ThreadPoolExecutor() as pool:
        replies = pool.map(lambda node: node.log_in(name="Officer", code=code).status, nodes)
    assert sorted(replies) == [200, 401]


def test_a_name_alone_keeps_no_one_out(daemon):
    person = Person.enroll(daemon, "officer")
    assert [person.log_in(**WRONG).status for _ in range(6)] == 6 * [401]
    assert person.log_in().status == 200
    assert "account_locked" not in person.api("GET", "/status").text


def test_failures_with_one_factor_right_lock_an_account_and_tell_nothing(make_daemon):
    daemon = make_daemon(clock=0)
    person = Person.enroll(daemon, "officer")
    daemon.json("user", "add", "pending", "--role", "viewer")
    good = person.code()
    replies = [person.log_in(name="typed-my-password", **WRONG), person.log_in(name="pending", **WRONG),
               person.log_in(password=WRONG["password"], code=good),
               *(person.log_in(code="000000") for _ in range(3))]
    assert not any(user["locked"] for user in daemon.json("user", "list")["users"])
    replies += [person.log_in(code="000000"), person.log_in(code=good)]
    assert {(reply.status, reply.text) for reply in replies} == {(401, replies[0].text)}
    assert [user["name"] for user in daemon.json("user", "list")["users"] if user["locked"]] == ["officer"]
    assert "account_locked" in [alert["kind"] for alert in person.api("GET", "/status").json["alerts"]]

    failures = [event for event in daemon.events(kind="login") if event["reason"] != "ok"]
    assert [event.get("actor") for event in failures] == [None, "pending"] + 6 * ["officer"]
    assert "typed-my-password" not in str(failures)

    daemon.restart()
    set_clock(person, 14 * MINUTE)
    assert person.log_in().status == 401
    set_clock(person, 16 * MINUTE)
    assert person.log_in().status == 200


def test_an_address_that_keeps_failing_is_slowed_and_others_are_not(daemon):
    person = Person.enroll(daemon, "officer")
    stranger = Person(daemon, "stranger")
    replies = [stranger.api("POST", "/setup/begin", {"token": "0"}, source="127.0.0.2") for _ in range(20)]
    assert [reply.status for reply in replies[:10]] == 10 * [401]
    slowed = [reply for reply in replies if reply.status == 429]
    assert slowed and all(int(reply.headers["Retry-After"]) > 0 for reply in slowed)
    assert person.log_in().status == 200


def test_a_crowd_of_logins_is_turned_away_while_other_work_goes_on(daemon):
    person = Person.enroll(daemon, "officer")
    with contextlib.ExitStack() as stack:
        for number in range(1, 25):
            waiting = daemon.connect(admin=True, source=f"127.0.1.{number}")
            stack.callback(waiting.close)
            waiting.request("POST", "/api/v1/login", "{",
                            {"Content-Type": "application/json", "Content-Length": "2"})
        wait_until(lambda: "waiting" in person.api("POST", "/login", {}).text)
        assert person.api("POST", "/zones", {"name": "berth"}).status == 200
        assert person.api("GET", "/login").json["name"] == "officer"
    wait_until(lambda: person.api("POST", "/login", {}, source="127.0.2.1").status == 400)


def test_a_change_needs_the_csrf_token_and_is_logged_by_name(daemon):
    person, other = Person.enroll(daemon, "officer"), Person.enroll(daemon, "other")
    cookie = {"Cookie": person.headers["Cookie"]}
    for headers in cookie, other.headers | cookie, cookie | {"X-CSRF-Token": ""}:
        assert daemon.request("POST", "/api/v1/zones", {"name": "berth"}, headers, admin=True).status == 403
    assert status_with(daemon, cookie) == 200
    assert person.api("POST", "/zones", {"name": "berth"}).status == 200
    assert daemon.events(kind="admin")[-1]["actor"] == "officer"

    # A form on another site cannot log a browser in either.
    login = {"name": "officer", "password": person.password, "code": person.code()}
    assert person.api("POST", "/login", login, {"Content-Type": "text/plain"}).status == 400
    assert person.api("POST", "/login", login).status == 200


def test_a_login_ends(make_daemon):
    daemon = make_daemon(clock=0)
    person = Person.enroll(daemon, "officer")
    polled = person.headers | {"X-Background": "1"}
    assert person.log_in().status == 200
    for minutes in range(25, 14 * 60, 25):
        daemon.set_clock(minutes * MINUTE)
        assert status_with(daemon, polled) == (200 if minutes < 30 else 401)
        assert status_with(daemon, person.headers) == (200 if minutes < 13 * 60 else 401)

    set_clock(person, 15 * HOUR)
    assert person.log_in().status == 200
    assert person.api("GET", "/login").json["name"] == "officer"
    assert person.api("DELETE", "/login").status == 200
    assert person.api("GET", "/login").json["name"] is None
    assert status_with(daemon, person.headers) == 401


def test_a_login_outlives_a_restart_and_holds_on_every_node_until_it_ends(make_daemon):
    daemon = make_daemon(clock=0)
    other = make_daemon(beside=daemon, clock=0)
    person = Person.enroll(daemon, "officer")
    polled = person.headers | {"X-Background": "1"}
    wait_until(lambda: status_with(other, polled) == 200)
    assert person.headers["Cookie"].partition("=")[2].upper() not in daemon.database.dump().upper()

    daemon.set_clock(25 * MINUTE)
    assert status_with(daemon, person.headers) == 200
    daemon.restart()
    for node in daemon, other:
        node.set_clock(50 * MINUTE)
        wait_until(lambda: status_with(node, polled) == 200, "the use of the login to count")
    assert dataclasses.replace(person, daemon=other).api("DELETE", "/login").status == 200
    wait_until(lambda: status_with(daemon, polled) == 401)


def test_a_login_lasts_no_longer_for_a_clock_that_was_ahead(make_daemon):
    person = Person.enroll(make_daemon(clock=0), "officer")
    set_clock(person, 600 * MINUTE)
    assert person.log_in().status == 200
    for minutes, status in (599, 200), (40, 401):
        person.daemon.set_clock(minutes * MINUTE)
        assert status_with(person.daemon, person.headers) == status


def test_one_login_too_many_ends_that_persons_idlest(make_daemon):
    daemon = make_daemon(clock=0)
    other, person = Person.enroll(daemon, "other"), Person.enroll(daemon, "officer")
    logins = [person.headers]
    for minutes in range(2, 18, 2):
        set_clock(person, minutes * MINUTE)
        assert person.log_in().status == 200
        logins.append(person.headers)
    assert [status_with(daemon, headers) for headers in (*logins, other.headers)] == [401] + 9 * [200]


def test_a_new_password_ends_the_old_one_and_other_logins(make_daemon):
    person = Person.enroll(make_daemon(clock=0), "guard", "viewer")
    before = person.headers
    change = {"password": person.password, "new_password": "gull rope harbor", "code": person.code()}
    assert person.api("POST", "/password", change | {"password": WRONG["password"]}).status == 422
    assert person.api("POST", "/password", change | {"new_password": "short"}).status == 400
    assert person.api("POST", "/password", change).status == 200
    assert (status_with(person.daemon, before), status_with(person.daemon, person.headers)) == (401, 200)
    set_clock(person, 2 * MINUTE)
    assert person.log_in().status == 401
    assert person.log_in(password="gull rope harbor").status == 200


@pytest.mark.parametrize("verb", ["reset", "remove"])
def test_reset_and_removal_end_logins_at_once(daemon, verb):
    person = Person.enroll(daemon, "officer")
    daemon.ctl("user", verb, "officer")
    assert status_with(daemon, person.headers) == 401
    assert person.log_in().status == 401
    if verb == "remove":
        assert status_with(daemon, Person.enroll(daemon, "officer").headers) == 200
        assert status_with(daemon, person.headers) == 401


def test_a_token_works_on_every_node_until_it_is_removed(daemon, make_daemon):
    other = make_daemon(beside=daemon)
    headers = bearer(daemon, "nightly", "admin")
    wait_until(lambda: status_with(other, headers) == 200)
    token_file = daemon.file("token", headers["Authorization"].split()[1] + "\n")
    daemon.request("POST", "/api/v1/zones", {"name": "berth"}, headers, admin=True)
    assert daemon.events(kind="admin")[-1]["actor"] == "nightly"
    assert "berth" in twicctl("--url", daemon.url(admin=True, tls=True), "--cacert", daemon.certificate,
                              "--token-file", token_file, "zone", "list").out
    daemon.ctl("token", "remove", "nightly")
    assert status_with(daemon, headers) == 401
    wait_until(lambda: status_with(other, headers) == 401)


def test_no_other_secret_is_a_token(daemon):
    reader = daemon.add_reader("gate", "--address", "127.0.0.1/32")
    setup = daemon.json("user", "add", "officer", "--role", "admin")["token"]
    assert status_with(daemon, reader.headers) == 401
    for secret in reader.token, setup, "":
        assert status_with(daemon, {"Authorization": f"Bearer {secret}"}) == 401
