"""What a host's policy or a careless client may do: FIPS mode, the unit's sandbox, and costly JSON."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from rig import BUILD, ROOT, run
from rig.accounts import Person

FIPS_MODULE = next(Path("/usr/lib").glob("*/ossl-modules/fips.so"), None)
FIPS_ONLY = """openssl_conf = init
.include {}
[init]
providers = providers
alg_section = algorithms
[providers]
fips = fips_sect
base = base
[base]
activate = 1
[algorithms]
default_properties = fips=yes
"""


@pytest.mark.skipif(FIPS_MODULE is None, reason="Debian 13's openssl-provider-fips is not installed.")
def test_people_log_in_under_the_fips_provider(daemon, tmp_path):
    run("openssl", "fipsinstall", "-module", FIPS_MODULE, "-out", tmp_path / "module.cnf")
    (tmp_path / "openssl.cnf").write_text(FIPS_ONLY.format(tmp_path / "module.cnf"))
    earlier = Person.enroll(daemon, "earlier")
    daemon.env["OPENSSL_CONF"] = str(tmp_path / "openssl.cnf")
    daemon.restart()
    later = Person.enroll(daemon, "later")
    assert later.log_in(password="not the right one", code="000000").status == 401
    assert later.log_in().status == 200
    assert earlier.log_in().status == 401
    assert "scrypt" in daemon.events(kind="login")[-1]["message"]


def test_the_manuals_lines_open_the_unit_and_keep_it_tight(tmp_path):
    manual = (ROOT / "docs" / "operations.md").read_text()
    [lines] = re.findall(r"```ini\n(\[Service\]\n# A port.*?)```", manual, re.S)
    unit = tmp_path / "twicd.service"
    unit.write_text((ROOT / "systemd" / unit.name).read_text() + lines)
    result = run("systemd-analyze", "security", "--offline=true", "--threshold=20", "--json=short", unit)
    assert "Unknown" not in result.err and "Failed to parse" not in result.err
    allowed = [row["name"] for row in result.json if not row["set"]]
    assert "AmbientCapabilities=" in allowed and any("BIND_SERVICE" in name for name in allowed)


@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("ip"), reason="This needs root.")
def test_port_443_needs_that_capability_and_says_so(make_daemon):
    config = make_daemon({"readers.listen": "https://127.0.0.1:443"}, start=False).write_config()
    alone = ["unshare", "--net", "sh", "-ec", 'ip link set lo up; exec "$@"', "sh"]
    if run(*alone, "true", code=None).code:
        pytest.skip("This machine allows no network namespace.")
    result = run(*alone, "setpriv", "--bounding-set", "-net_bind_service", "--inh-caps", "-all",
                 BUILD / "bin" / "twicd", "--config", config, code=1)
    assert "needs CAP_NET_BIND_SERVICE" in result.err


def test_json_is_limited_by_its_values_too(daemon):
    def clear(ids):
        body = json.dumps({"id": ids}, separators=(",", ":")).encode()
        return daemon.api("POST", "/alerts/clear", body, status=400).json["message"]

    limited = "more than the limit of 50000 values"
    assert limited in clear([{}] * 2_700_000)
    assert limited in clear(["\\"] + [0] * 49_999)
    assert limited not in clear([0] * 49_999)
    assert limited not in clear('",[{' * 100_000)
