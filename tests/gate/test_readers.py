"""Who gets a key: the three logins, TLS, and changes that reach open connections."""

import dataclasses
import ssl
import time
from datetime import datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from rig import Daemon, Login, fault, send, wait_until
from rig.wire import FASCN, KEY_LOOKUP, TPK, TPK_BASE64, dial, head, hear, load_sample


@pytest.fixture(scope="module")
def site(cluster):
    with Daemon(cluster.create_database()) as daemon:
        yield load_sample(daemon)


def make_certificate(path, days=30):
    """Self-signed, with its key beside it. All have the same subject."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=gate")
    now = datetime.utcnow()
    certificate = x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(),
                                          now - timedelta(days=1), now + timedelta(days=days))
    path.write_bytes(certificate.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM))
    path.with_suffix(".key").write_bytes(key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
    return path


def presenting(daemon, certificate):
    context = daemon.tls_context()
    context.load_cert_chain(certificate, certificate.with_suffix(".key"))
    return context


def look_up(connection, headers=None):
    """On an open connection, which http.client must not quietly replace."""
    if connection.sock is None and connection.auto_open:
        connection.connect()
        connection.auto_open = False
    return send(connection, "POST", "/RPC2", KEY_LOOKUP, headers)


def gets_no_key(response):
    if response.status == 200:
        return fault(lambda: response.value).faultString.startswith("reader_disabled: ")
    return response.status == 401


@pytest.mark.parametrize("tls", [False, True])
def test_strangers_all_get_the_same_401(site, tls):
    known = site.add_reader(f"known-{tls}".lower())
    other = site.add_reader(f"other-{tls}".lower())
    logins = [(known.name, ""), (known.name, known.token[:-1]), (known.name, known.token + "x"),
              (known.name, other.token), ("nobody", known.token), ("", "")]
    attempts = [{}, {"Authorization": "Basic"}, {"Authorization": "Basic *"},
                {"Authorization": f"Bearer {known.token}"}]
    attempts += [Login(site, *login).headers for login in logins]
    replies = [look_up(site.connect(tls=tls), headers) for headers in attempts]

    assert {(reply.status, reply.body) for reply in replies} == {(401, replies[0].body)}
    assert replies[0].headers["WWW-Authenticate"].startswith("Basic ")
    assert look_up(site.connect(tls=tls), known.headers).value == TPK


@pytest.mark.parametrize("path", ["/lists/ccl", "/lists/vccl", "/trust.pem", "/RPC2", "/nothing"])
def test_a_stranger_learns_nothing_of_the_paths(site, path):
    assert site.request("GET", path).status == 401


def test_a_login_does_not_outlast_its_request(site):
    connection = site.connect()
    headers = site.add_reader("once").headers
    assert look_up(connection).status == 401
    assert look_up(connection, headers).value == TPK
    assert look_up(connection).status == 401


def test_login_by_source_address(site):
    site.add_reader("by-address", "--address", "127.0.1.0/24")
    assert look_up(site.connect(source="127.0.1.9")).value == TPK
    assert look_up(site.connect(source="127.0.1.9", tls=True)).value == TPK
    assert look_up(site.connect(source="127.0.2.9")).status == 401
    assert look_up(site.connect(), {"X-Forwarded-For": "127.0.1.9"}).status == 401
    assert len(site.events(reader="by-address", kind="key_lookup")) == 2


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_login_by_certificate(site, tmp_path, version):
    own, lookalike = make_certificate(tmp_path / "own.crt"), make_certificate(tmp_path / "other.crt")
    reader = site.add_reader(f"pinned-{version.value}", "--certificate", own)
    contexts = [presenting(site, own), presenting(site, lookalike)]
    for context in contexts:
        context.maximum_version = version

    assert look_up(site.connect(context=contexts[0])).value == TPK
    assert look_up(site.connect(context=contexts[1])).status == 401
    assert site.events(reader=reader.name, kind="key_lookup", reason="ok")


def test_a_certificate_stops_working_when_it_expires(make_daemon, tmp_path):
    daemon = load_sample(make_daemon(clock=0))
    certificate = make_certificate(tmp_path / "own.crt", days=1)
    daemon.add_reader("gate", "--certificate", certificate)
    connection = daemon.connect(context=presenting(daemon, certificate))
    assert look_up(connection).value == TPK
    daemon.set_clock(2 * 86400)
    assert look_up(connection).status == 401


@pytest.mark.parametrize("login", ["token", "certificate", "address"])
def test_disable_enable_and_remove_reach_an_open_connection(site, tmp_path, login):
    certificate = make_certificate(tmp_path / "own.crt")
    options = {"token": [], "certificate": ["--certificate", certificate],
               "address": ["--address", "127.0.3.1"]}
    reader = site.add_reader(f"open-{login}", *options[login])
    connection = site.connect(context=presenting(site, certificate), source="127.0.3.1")
    headers = reader.headers if login == "token" else None

    assert look_up(connection, headers).value == TPK
    site.ctl("reader", "disable", reader.name)
    assert gets_no_key(look_up(connection, headers))
    site.ctl("reader", "enable", reader.name)
    assert look_up(connection, headers).value == TPK
    site.ctl("reader", "remove", reader.name)
    assert look_up(connection, headers).status == 401


def test_rotation_reaches_an_open_connection(site):
    old = site.add_reader("rotated")
    connection = site.connect()
    assert look_up(connection, old.headers).value == TPK
    new = dataclasses.replace(old, token=site.json("reader", "rotate", old.name)["token"])
    assert look_up(connection, old.headers).status == 401
    assert look_up(connection, new.headers).value == TPK


def test_each_call_on_a_connection_needs_its_own_login(site):
    first, second = site.add_reader("shared-1"), site.add_reader("shared-2")
    connection = site.connect()
    for wrong in ({}, {"Authorization": ""}, dataclasses.replace(first, token=second.token).headers,
                  {"Authorization": first.headers["Authorization"][:-4]}):
        assert look_up(connection, first.headers).value == TPK
        assert [look_up(connection, wrong).status for _ in range(2)] == [401, 401]
    assert look_up(connection, second.headers).value == TPK
    assert site.events(kind="key_lookup")[-1]["reader"] == second.name


@pytest.mark.parametrize("verb", ["disable", "rotate", "remove"])
def test_a_request_begun_before_the_change_gets_no_key_after_it(site, verb):
    reader = site.add_reader(f"slow-{verb}")
    with dial(site, head(len(KEY_LOOKUP), reader.headers | {"Expect": "100-continue"})) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 100")
        site.ctl("reader", verb, reader.name)
        connection.sendall(KEY_LOOKUP.encode())
        assert gets_no_key(hear(connection))


def test_the_rate_limit_is_each_readers_own(make_daemon):
    daemon = load_sample(make_daemon({"readers.max_rate": 2}))
    eager, calm = daemon.add_reader("eager"), daemon.add_reader("calm")
    connection = daemon.connect()
    replies = (look_up(connection, eager.headers) for _ in range(1000))
    assert next(replies).value == TPK
    refusal = next(reply for reply in replies if reply.status != 200)

    assert refusal.status == 429 and TPK_BASE64 not in refusal.text
    assert calm.rpc().KeyLookup(FASCN) == TPK
    time.sleep(int(refusal.headers["Retry-After"]))
    assert look_up(connection, eager.headers).value == TPK


def test_plain_http_on_the_tls_port_gets_nothing(site):
    request = head(len(KEY_LOOKUP), site.add_reader("unencrypted").headers) + KEY_LOOKUP.encode()
    with dial(site, request, tls=True) as connection:
        assert b"HTTP" not in connection.makefile("rb").read()


def test_sighup_takes_a_new_certificate_and_spares_open_connections(daemon, tmp_path):
    def served():
        return ssl.get_server_certificate(("127.0.0.1", daemon.port(tls=True)))

    reader = load_sample(daemon).add_reader()
    connection = daemon.connect(tls=True)
    assert look_up(connection, reader.headers).value == TPK
    old, new = served(), make_certificate(tmp_path / "new.crt")

    daemon.certificate.write_bytes(new.read_bytes())
    daemon.hang_up()
    wait_until(lambda: "does not belong" in daemon.log, "the mismatched key to be reported")
    assert served() == old

    daemon.certificate.with_suffix(".key").write_bytes(new.with_suffix(".key").read_bytes())
    daemon.hang_up()
    wait_until(lambda: served() == new.read_text(), "the new certificate")
    assert look_up(connection, reader.headers).value == TPK
