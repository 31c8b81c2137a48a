"""Seeds for the XML gate."""

import xmlrpc.client
from collections.abc import Iterator
from datetime import datetime

from twicsim import fascn_of

EVERY_TYPE = {"mode": 1, "card": bytes(range(25)), "name": "PEÑA <&>", "match": True, "score": 0.5,
              "none": None, "verified": ["chuid", {"time": datetime(2030, 1, 1)}]}
DISGUISED = ("<methodCall xmlns:ex='a'><!-- b --><methodName>m</methodName><params><param><value><base64>"
             "Q<![CDATA[U]]>&#73;&#xD;</base64></value></param><param><value><ex:i8>1</ex:i8></value></param>"
             "</params></methodCall>\0")


def seeds() -> Iterator[tuple[str, bytes]]:
    for encoding in ("utf-8", "utf-16", "iso-8859-1", "windows-1252"):
        call = xmlrpc.client.dumps((EVERY_TYPE,), "twic.access", encoding=encoding, allow_none=True)
        yield "xml_filter", call.encode(encoding)
    for value in ("2030-01-01T00:00:00.5Z", "20300101T000000+0100", "\U0001F600"):
        call = xmlrpc.client.dumps((value, xmlrpc.client.DateTime(value)), "twic.report")
        yield "xml_filter", call.encode()
    yield "xml_filter", xmlrpc.client.dumps((fascn_of(4).encode(),), "KeyLookup").encode()
    usual = {"mode": 4, "chuid": bytes(range(80)), "challenge_id": "A1", "fingerprint_match": True}
    yield "xml_filter", xmlrpc.client.dumps((usual,), "twic.access").encode()
    yield "xml_filter", DISGUISED.encode("utf-8-sig")
    yield "xml_filter", DISGUISED.encode("utf-16-be")
    yield "xml_filter", b"<!DOCTYPE a [<!ENTITY b 'c'>]>" + DISGUISED.encode()
