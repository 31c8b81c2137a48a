"""Every route, with every role and with none, against docs/openapi.yaml."""

import base64
import re
from dataclasses import dataclass

import yaml

from rig import ROOT
from rig.accounts import Person
from rig.desk import at_desk
from twicsim import Pki, Reader, ccl, roster, vccl
from twicsim.profiles import FROM_GUID, KEY_MAP, key_map

SERVICES = {"updater", "notifier", "desk"}
MAY = {"guard": {"person", "guard"}, "viewer": {"person", "viewer"},
       "registrar": {"person", "guard", "viewer", "desk", "registrar"},
       "admin": {"person", "guard", "viewer", "registrar", "admin", *SERVICES},
       **{role: {role} for role in SERVICES}}
SPEC = yaml.safe_load((ROOT / "docs" / "openapi.yaml").read_text())
TYPES = {"string": str, "integer": int, "boolean": bool, "array": list, "object": dict, "null": type(None)}


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    role: str
    handler: str
    members: frozenset
    raw: bool


def route_table():
    source = "".join(path.read_text() for path in (ROOT / "daemon" / "admin").rglob("*.c"))
    macros = dict(re.findall(r'#define (\w+) "(.*)"', source))
    rows = re.findall(r'\{"([A-Z]+)",\s*"(\S+)",\s*ROLE_(\w+),\s*\w+,\s*(\w+),([^,]*),\s*(\w+)\}', source)
    assert len(rows) == len(re.findall(r'\{"[A-Z]+",', source)) > 0

    def members(text):
        return frozenset(" ".join(macros.get(word, word) for word in re.findall(r"\w+", text)).split())

    return [Route(method, path, role.lower(), handler, members(names), limit != "0")
            for method, path, role, handler, names, limit in rows]


def described_routes():
    for path, item in SPEC["paths"].items():
        for method, operation in item.items():
            if method != "parameters":
                content = operation.get("requestBody", {}).get("content", {})
                body = content.get("application/json", {}).get("schema", {}).get("properties", {})
                members = frozenset([*body, *(each["name"] for each in operation.get("parameters", []))])
                yield Route(method.upper(), path, operation["x-role"], operation["operationId"], members,
                            "application/octet-stream" in content)


def resolve(schema):
    if "$ref" in schema:
        return resolve(SPEC["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    if "allOf" in schema:
        parts = [resolve(part)["properties"].items() for part in schema["allOf"]]
        return {"type": "object", "properties": dict(item for part in parts for item in part)}
    return schema


def departures(value, schema, place):
    """Where a reply has a member or a type that the description lacks."""
    schema = resolve(schema)
    if "oneOf" in schema:
        return min((departures(value, option, place) for option in schema["oneOf"]), key=len)
    types = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    if type(value) not in [TYPES[name] for name in types] or value not in schema.get("enum", [value]):
        return [f"{place} is {value!r}"]
    if isinstance(value, list):
        return [fault for item in value for fault in departures(item, schema["items"], place + "[]")]
    known = schema.get("properties")
    return [fault for name in (value if known else []) for fault in (
        departures(value[name], known[name], f"{place}.{name}") if name in known else [f"{place}.{name}"])]


def test_the_description_is_the_route_table():
    assert set(described_routes()) == set(route_table())


def test_only_the_ways_in_are_open_and_a_viewer_changes_nothing():
    def paths(role):
        return {route.path.removeprefix("/api/v1") for route in route_table()
                if route.role == role and (role == "none" or route.method != "GET")}

    assert paths("none") == {"/login", "/setup", "/setup/begin"}
    assert paths("viewer") == {"/check-cin"}
    assert paths("person") == {"/login", "/password"}
    assert paths("guard") == {"/entries", "/alerts/clear"}
    assert paths("desk") == {"/challenges", "/desks/{name}"}
    assert paths("updater") == {"/sources/claim", "/sources/{id}/result", "/lists/{kind}"}
    assert all(path.startswith("/notices/") for path in paths("notifier"))
    assert all(re.match("/(cards|employers|desks)", path) for path in paths("registrar"))


def test_each_route_admits_its_role_and_no_lower(daemon):
    callers = [("none", {}), ("none", daemon.add_reader().headers)]
    for role in MAY:
        token = daemon.api("POST", "/tokens", {"name": role, "role": role}).json["token"]
        callers.append((role, {"Authorization": f"Bearer {token}"}))
        if role not in SERVICES:
            callers.append((role, Person.enroll(daemon, role, role).headers))

    for number, (role, headers) in enumerate(callers, start=1):
        for route in sorted(route_table(), key=lambda each: each.handler == "login_end"):
            reply = daemon.request(route.method, re.sub(r"\{\w+\}", "0", route.path),
                                   None if route.method == "GET" else {},
                                   headers | {"Content-Type": "application/json"}, admin=True,
                                   source=f"127.0.0.{number}")
            if (role, route.handler) in {("guard", "card_picture"), ("updater", "list_import")}:
                assert reply.status == 403  # no such card was at hand, and no source is named
            elif route.role == "none" or route.role in MAY.get(role, ()):
                assert reply.status in (200, 400, 404, 422), (role, route, reply.text)
            else:
                assert reply.status == (401 if role == "none" else 403), (role, route, reply.text)


def test_a_parameter_that_would_be_overlooked_is_refused(daemon):
    file = roster(filler=1)
    for query, words in (("dry-run=1", "no parameter"), ("dry_run", "needs a value"),
                         ("dry_run=1&dry_run=0", "twice"), ("%FF=1", "no parameter")):
        assert words in daemon.api("POST", f"/cards/import?{query}", file, status=400).json["message"]
    daemon.api("PUT", "/marsec?dry_run=1", {"level": 2}, status=400)
    daemon.api("GET", "/log?reader_name=gate", status=400)
    assert daemon.api("POST", "/cards/import?dry_run=1&", file, status=200).json["dry_run"]
    assert daemon.api("GET", "/cards?search=", status=200).json["total"] == 0
    assert daemon.api("GET", "/marsec?", status=200).json["level"] == 1


def b64(data):
    return base64.b64encode(data).decode()


def test_each_reply_is_as_described_and_holds_no_key_or_template(make_daemon):
    daemon = make_daemon(clock=0)
    pki = Pki()
    card, imported = pki.issue(), pki.issue()
    routes = {route.handler: route for route in route_table()}
    replies, faults = {}, []

    def call(handler, body=None, *parts, by=daemon, query=""):
        route, values = routes[handler], iter(parts)
        path = re.sub(r"\{\w+\}", lambda _: str(next(values)), route.path) + query
        reply = by.api(route.method, path.removeprefix("/api/v1"), body)
        assert reply.status == 200, (handler, reply.text)
        replies[handler] = replies.get(handler, b"") + reply.body
        content = SPEC["paths"][route.path][route.method.lower()]["responses"]["200"]["content"]
        if schema := content[reply.headers.get_content_type()].get("schema"):
            faults.extend(departures(reply.json, schema, handler))
            return reply.json

    call("status_show")
    anchor = call("trust_add", {"files": [{"name": "ca.pem", "data": b64(pki.trust_pem())}]})["added"][0]
    call("trust_set", {"for": ["twic"]}, pki.root.certificate.fingerprint)
    call("list_import", ccl(filler=5), "ccl")
    call("list_import", vccl(filler=5), "vccl")
    call("list_import", pki.crl(), "crl")
    call("zone_add", {"name": "berth"})
    call("zone_set", {"admits": "any"}, "berth")
    call("site_key_add", {"name": "badges", "profile": "high", "key_id": "01"})
    keyed = pki.issue(more_elements={KEY_MAP: key_map([(FROM_GUID, b"\x01", b"\x00\x01")])})
    call("site_key_derive", {"chuid": b64(keyed.chuid)}, "badges")
    call("reader_add", {"name": "spare"})
    for handler in "reader_set", "reader_disable", "reader_enable", "reader_rotate", "reader_show":
        call(handler, None, "spare")
    call("challenge_open", {"certificate": b64(card.card_auth)})
    for query in "?dry_run=1", "":
        call("roster_import", roster([imported]), query=query)
        call("card_enroll", card.registration() | {"dry_run": bool(query)})
    call("desk_report", at_desk(daemon, card), "front")
    offer = call("desk_list")["desks"][0]["card"]["offer"]
    call("desk_register", {"offer": offer, "replace": True}, "front")
    call("card_set", {"scan": b64(card.scan())}, card.id)
    call("cin_check", {"cin": card.scan().decode()})
    call("grant_add", {"zone": "berth", "schedule": "mon 06:00-18:00", "until": "2099-01-01"}, card.id)
    call("employer_grant_add", {"employer": "Sample Tugs", "zone": "berth"})
    call("act_on_selection", {"action": "set_employer", "cards": [card.id], "employer": "Sample Tugs"})
    call("grant_restore", None, card.id, "berth")
    call("import_progress", None, "ticket")
    gate = Reader(daemon.add_reader().url())
    assert gate.present(card, 4)["granted"] and gate.present(card, 3, stored=True)["granted"]
    assert gate.server.KeyLookup(imported.fascn.encode()).data == imported.tpk
    call("list_import", ccl([imported], filler=5), "ccl")
    call("exception_add", {"reason": "damaged", "days": 3}, card.id)
    for handler in "card_show", "card_picture", "card_suspend", "card_resume", "card_unlock", "exception_end":
        call(handler, None, card.id)
    call("card_enroll", pki.issue().registration() | {"replaces": card.id})
    call("card_unretire", None, card.id)
    call("marsec_set", {"level": 2, "notified": "1h"})
    call("key_rotate")
    call("site_set", {"name": "Pier 9"})
    source = call("source_add", {"kind": "ccl", "url": "file:///nowhere"})["id"]
    call("source_request")
    call("source_claim")
    call("source_result", {"error": "No such file."}, source)

    call("entry_add", {"reader": "spare", "cin": card.cin, "picture_match": True})
    call("answer_list", None, "spare")
    call("receiver_add", {"name": "hook", "webhook": "http://127.0.0.1:1/"})
    call("receiver_test", None, "hook")
    [delivery] = call("notice_claim", {"holder": "one"})["receivers"]
    call("notice_result", {"receiver": delivery["id"], "test": True})
    call("notice_release", {"holder": "one"})

    person = Person(daemon, "officer")
    call("user_add", {"name": "officer", "role": "admin"})
    token = call("user_reset", None, "officer")["token"]
    person.secret = call("setup_begin", {"token": token}, by=person)["secret"]
    call("setup_finish", {"token": token, "password": person.password, "code": person.code()}, by=person)
    call("login_start", {"name": "officer", "password": person.password, "code": person.code()}, by=person)
    daemon.set_clock(120)
    person.ahead = 120
    call("password_change", {"password": person.password, "new_password": "gull rope harbor",
                             "code": person.code()}, by=person)
    script = call("token_add", {"name": "script", "role": "viewer"})["token"]
    replies["metrics_show"] = daemon.request("GET", "/metrics", headers={"Authorization": f"Bearer {script}"},
                                             admin=True).body
    assert b"twicd_" in replies["metrics_show"]

    for route in routes.values():
        if route.method == "GET" and route.path.startswith("/api") and "{" not in route.path:
            call(route.handler)
    call("log_export", query="?format=jsonl")
    call("employer_grant_remove", {"employer": "Sample Tugs", "zone": "berth"})
    call("site_key_remove", None, "badges")
    call("login_end", by=person)
    call("database_backed_up", {"file": "site.backup"})
    for handler, *parts in [("alerts_clear",), ("grant_remove", card.id, "berth"), ("zone_remove", "berth"),
                            ("trust_remove", anchor["fingerprint"]), ("card_remove", card.id),
                            ("reader_remove", "spare"), ("source_remove", source), ("user_remove", "officer"),
                            ("token_remove", "script"), ("receiver_remove", "hook"), ("database_reload",)]:
        call(handler, None, *parts)

    assert set(replies) == set(routes)
    assert sorted(set(faults)) == []
    for secret in card.tpk, imported.tpk, card.finger_record[40:64], card.fingerprints[40:64]:
        shifts = [base64.b64encode(secret[skip:])[:16] for skip in range(3)]
        for spelling in secret, secret.hex().encode(), secret.hex().upper().encode(), *shifts:
            assert [handler for handler, body in replies.items() if spelling in body] == []
