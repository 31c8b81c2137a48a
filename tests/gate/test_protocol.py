"""XML-RPC as readers really send it."""

import socket
import xmlrpc.client

import pytest

from rig import Daemon, fault, run, send
from rig.wire import CANCELED, FASCN, FASCN_BASE64, KEY_LOOKUP, TPK, TPK_BASE64, dial, head, hear, load_sample
from twicsim import fascn_of

DECLARATION = '<?xml version="1.0"?>'
METHODS = {"KeyLookup", "twic.status", "twic.checkCin", "twic.challenge", "twic.references", "twic.access",
           "twic.poll", "twic.report", "system.listMethods", "system.methodHelp", "system.methodSignature"}


def declared(encoding):
    text = KEY_LOOKUP.replace(DECLARATION, f'<?xml version="1.0" encoding="{encoding}"?><!-- Muelle Peña -->')
    return text.encode(encoding)


def with_card(text):
    return KEY_LOOKUP.replace(FASCN_BASE64, text)


SMALL_CLIENTS = {
    "UTF-8 with a BOM": KEY_LOOKUP.encode("utf-8-sig"),
    "UTF-16 with a BOM": declared("utf-16"),
    "UTF-16LE": KEY_LOOKUP.encode("utf-16-le"),
    "UTF-16BE": KEY_LOOKUP.encode("utf-16-be"),
    "UTF-16 with a NUL": (KEY_LOOKUP + "\0").encode("utf-16"),
    "Latin-1": declared("iso-8859-1"),
    "windows-1252": declared("windows-1252"),
    "blank line first": "\r\n\r\n" + KEY_LOOKUP,
    "no declaration": KEY_LOOKUP.replace(DECLARATION + "\n", ""),
    "CRLF": KEY_LOOKUP.replace("\n", "\r\n"),
    "one line": KEY_LOOKUP.replace("\n", "").replace("  ", ""),
    "trailing NUL": KEY_LOOKUP + "\0",
    "wrapped base64": with_card(f"\r\n\t{FASCN_BASE64[:20]}\r\n\t{FASCN_BASE64[20:]}\r\n"),
    "unpadded base64": with_card(FASCN_BASE64.rstrip("=")),
    "CDATA": with_card(f"<![CDATA[{FASCN_BASE64}]]>"),
}

UNREADABLE = {
    "nothing": "",
    "JSON": '{"method": "KeyLookup"}',
    "cut short": KEY_LOOKUP[:-20],
    "a stray character in base64": with_card(FASCN_BASE64[:9] + "*" + FASCN_BASE64[9:]),
    "the same as a reference": with_card(FASCN_BASE64[:9] + "&#42;" + FASCN_BASE64[9:]),
    "a number that is none": KEY_LOOKUP.replace("base64", "i8"),
    "a repeated member": xmlrpc.client.dumps(({"mode": 1, "x": 0},), "twic.access").replace(">x<", ">mode<"),
}


@pytest.fixture(scope="module")
def site(cluster):
    with Daemon(cluster.create_database()) as daemon:
        yield load_sample(daemon)


@pytest.fixture(scope="module")
def reader(site):
    return site.add_reader()


def fault_in(response):
    assert response.status == 200
    return fault(lambda: response.value)


def test_appendix_c_to_the_byte(site):
    site.add_reader("printed", "--address", "127.0.0.3")
    request = ("POST /RPC2 HTTP/1.0\r\nUser-Agent: reader\r\nHost: reader1\r\nContent-Type: text/xml\r\n"
               f"Content-length: {len(KEY_LOOKUP)}\r\n\r\n{KEY_LOOKUP}")
    with socket.create_connection(("127.0.0.1", site.port()), 60, ("127.0.0.3", 0)) as connection:
        connection.sendall(request.encode())
        headers, _, body = connection.makefile("rb").read().decode().partition("\r\n\r\n")
    assert headers.startswith("HTTP/1.1 200 OK\r\n")
    assert "Content-Type: text/xml" in headers and f"Content-Length: {len(body)}" in headers
    assert f"<base64>{TPK_BASE64}</base64>" in body
    assert site.events(reader="printed", kind="key_lookup", reason="ok", id="7099-5012-000004")


@pytest.mark.parametrize("tls", [False, True])
def test_pythons_client(reader, tls):
    assert reader.rpc(tls=tls).KeyLookup(FASCN) == TPK


def test_xmlrpc_cs_client(site, reader, tmp_path):
    source = tmp_path / "client.c"
    source.write_text("""
        #include <stdio.h>
        #include <xmlrpc-c/client.h>
        int main(int argc, char **argv) {
            xmlrpc_env env;
            const unsigned char *key;
            size_t len;
            xmlrpc_env_init(&env);
            xmlrpc_client_init2(&env, 0, "reader", "1", NULL, 0);
            xmlrpc_server_info *server = xmlrpc_server_info_new(&env, argv[1]);
            xmlrpc_server_info_set_basic_auth(&env, server, argv[2], argv[3]);
            xmlrpc_value *answer = xmlrpc_client_call_server(&env, server, "KeyLookup", "(6)", "%s", 25UL);
            if (env.fault_occurred) return puts(env.fault_string), 1;
            xmlrpc_read_base64(&env, answer, &len, &key);
            return fwrite(key, len, 1, stdout) != 1;
        }""" % "".join(f"\\x{byte:02x}" for byte in FASCN))
    run("cc", source, "-o", tmp_path / "client", "-lxmlrpc_client", "-lxmlrpc", "-lxmlrpc_util")
    assert run(tmp_path / "client", site.url() + "/RPC2", reader.name, reader.token).out == TPK.decode()


@pytest.mark.parametrize("options", [[], ["--http1.0"], ["--anyauth"], ["-H", "Expect: 100-continue"],
                                     ["-H", "Transfer-Encoding: chunked"]], ids=" ".join)
def test_curl(site, reader, options):
    done = run("curl", "-qsS", "--cacert", site.certificate, "-u", f"{reader.name}:{reader.token}", *options,
               "-d", KEY_LOOKUP, site.url(tls=True) + "/RPC2")
    assert TPK_BASE64 in done.out


@pytest.mark.parametrize("form", SMALL_CLIENTS)
def test_small_clients(reader, form):
    assert reader.post(SMALL_CLIENTS[form]).value == TPK


def test_a_request_sent_a_byte_at_a_time(site, reader):
    with dial(site) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        for byte in head(len(KEY_LOOKUP), reader.headers) + KEY_LOOKUP.encode():
            connection.sendall(bytes([byte]))
        connection.shutdown(socket.SHUT_WR)
        assert hear(connection).value == TPK


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_a_doctype_is_refused(reader, encoding):
    doctype = f'<!DOCTYPE methodCall [<!ENTITY card "{FASCN_BASE64}">]>'
    refusal = fault_in(reader.post(with_card("&card;").replace("\n", doctype, 1).encode(encoding)))
    assert refusal.faultCode == -32700 and "DOCTYPE" in refusal.faultString


@pytest.mark.parametrize("form", UNREADABLE)
def test_an_unreadable_call_is_a_fault_that_keeps_the_connection(site, reader, form):
    connection = site.connect()
    refusal = fault_in(send(connection, "POST", "/RPC2", UNREADABLE[form], reader.headers))
    assert refusal.faultCode == -32700 and refusal.faultString.startswith("malformed: ")
    kept = connection.sock
    assert send(connection, "POST", "/RPC2", KEY_LOOKUP, reader.headers).value == TPK
    assert connection.sock is kept


def test_xml_that_is_no_call(reader):
    assert fault_in(reader.post("<methodCall><params/></methodCall>")).faultCode == -32600


@pytest.mark.parametrize("method, arguments, code", [
    ("twic.nothing", (), -32601), ("keylookup", (FASCN,), -32601),
    ("KeyLookup", (), -32602), ("KeyLookup", (FASCN, FASCN), -32602), ("KeyLookup", (7,), -32602),
    ("twic.access", ([],), -32602), ("twic.poll", (1,), -32602)])
def test_faults_of_xml_rpc_itself(reader, method, arguments, code):
    assert fault(getattr(reader.rpc(), method), *arguments).faultCode == code


@pytest.mark.parametrize("card, code, reason", [
    (FASCN[:24], 101, "malformed"), (b"", 101, "malformed"),
    (fascn_of(1, agency=4700).encode(), 102, "unsupported_card"),
    (CANCELED.encode(), 110, "canceled"), (fascn_of(1).encode(), 120, "not_registered")])
def test_a_no_has_its_code_its_word_and_a_sentence(reader, card, code, reason):
    refusal = fault(reader.rpc().KeyLookup, card)
    assert refusal.faultCode == code
    assert refusal.faultString.startswith(f"{reason}: ") and refusal.faultString.endswith(".")


def test_what_a_reader_sent_comes_back_as_text(reader):
    call = "<methodCall><methodName>a&lt;b&amp;é]]&gt;</methodName></methodCall>"
    assert fault_in(reader.post(call)).faultCode == -32601


def test_introspection(reader):
    system = reader.rpc().system
    assert set(system.listMethods()) >= METHODS
    assert ["base64", "base64"] in system.methodSignature("KeyLookup")
    for method in METHODS:
        assert system.methodHelp(method) and system.methodSignature(method)
    assert fault(system.methodHelp, "nothing").faultCode in (-32601, -32602)


def test_healthz_needs_no_login_and_no_list(daemon):
    assert daemon.request("GET", "/healthz").status == 200
    assert daemon.request("HEAD", "/healthz", tls=True).status == 200


def test_other_paths_and_methods(site, reader):
    assert site.request("GET", "/RPC2", headers=reader.headers).status == 405
    assert site.request("POST", "/nothing", KEY_LOOKUP, reader.headers).status == 404
    assert site.request("GET", "/api/v1/readers", headers=reader.headers).status == 404
