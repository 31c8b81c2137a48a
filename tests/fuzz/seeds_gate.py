"""Seeds for what twicgate reads."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path

from twicsim import Pki


def seeds() -> Iterator[tuple[str, bytes]]:
    example = (Path(__file__).resolve().parents[2] / "config" / "twicgate.yaml").read_bytes()
    yield "gate_config", example
    yield "gate_config", example.replace(b"\n#", b"\n").replace(b"\n ", b"\n# ")

    yield "offline", (b"7099-5012-000011 - 2030-01-31 suspended - -\n7099-5012-000012 30000012 2030-01-31 ok "
                      b"2030-01-31T05:00:00Z expired f0123456789ABCDEF k0123456789ABCDEF\n")
    yield "offline", b"0123ABCD MIIB\n4567EF01 MIIC\n"
    age = {"published": 1700000000, "first_seen": 1700000000, "renewed": False, "rise": 0}
    rules = {"time_zone": "UTC", "accept": 1, "allow_sha1": True,
             "allow_rsa_1024": False, "require_crl": False, "lockout_failures": 3, "lockout_seconds": 900}
    root = {"role": "anchor", "mark": 0, "der": base64.b64encode(Pki().certificates()[0].der).decode()}
    yield "offline", json.dumps({"reader": "north", "marsec": 1, "modes": "1,2", "max_offline": 86400,
                                 "wiegand": 75, "parity": "even-odd",
                                 "rules": rules, "ccl": age, "vccl": age, "certificates": [root]}).encode()
