"""What a site installs: the Debian package, an install from git, the units and the alert rules."""

import re

import pytest

from rig import ROOT, run
from twicsim import ccl

BUILD_PATIENCE = 1800
NO_SANDBOX = 77
RULES = ROOT / "deploy" / "prometheus-rules.yaml"


def try_install(*arguments):
    result = run(ROOT / "deploy" / "try-install", *arguments, code=None, timeout=BUILD_PATIENCE)
    if result.code == NO_SANDBOX:
        pytest.skip("This machine allows no mount namespace with an overlay.")
    assert result.code == 0, result.text
    return re.findall(r"The key was served (.*)\.", result.out)


def test_the_package_is_clean_and_survives_upgrade_restore_and_purge(tmp_path):
    run(ROOT / "deploy" / "build-deb", tmp_path, timeout=BUILD_PATIENCE,
        env={"DEB_BUILD_OPTIONS": "noautodbgsym"})
    [package] = tmp_path.glob("twicd_*.deb")
    run("lintian", "--fail-on", "error", package, timeout=BUILD_PATIENCE)
    files = run("dpkg-deb", "--contents", package).out
    for name in ("man1/twicctl.1.gz", "man8/twicd.8.gz", "completions/twicctl", "twicd-update.timer",
                 "twicd-notify.service", "twicd-desk.service", "badges.py"):
        assert name in files
    [gate] = tmp_path.glob("twicgate_*.deb")
    run("lintian", "--fail-on", "error", gate, timeout=BUILD_PATIENCE)
    assert not re.search("postgres|libpq", run("dpkg-deb", "--field", gate, "Depends").out)
    for name in ("sbin/twicgate", "man8/twicgate.8.gz", "twicgate.service", "twicgate/pulse-relay"):
        assert name in run("dpkg-deb", "--contents", gate).out and name not in files
    assert try_install("package", package) == [
        "from the package", "after an upgrade", "after a restore", "after a purge and a new install"]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This is not a git checkout.")
def test_an_install_from_git_serves_a_key():
    assert try_install("git") == ["from a git URL"]


@pytest.mark.parametrize("unit", sorted(path.name for path in (ROOT / "systemd").glob("*.service")))
def test_the_sandbox_is_tight(unit):
    result = run("systemd-analyze", "security", "--offline=true", "--threshold=20", ROOT / "systemd" / unit)
    assert "Unknown" not in result.err and "Failed to parse" not in result.err


def test_the_alert_rules_fire_when_they_should():
    run("promtool", "check", "rules", RULES)
    run("promtool", "test", "rules", ROOT / "tests" / "packaging" / "prometheus-rules-test.yaml")


def test_the_alert_rules_use_only_metrics_that_the_daemon_has(daemon):
    daemon.import_list("ccl", ccl(filler=3))
    token = daemon.json("token", "add", "prometheus", "--role", "viewer")["token"]
    metrics = daemon.request("GET", "/metrics", headers={"Authorization": f"Bearer {token}"}, admin=True).text
    assert set(re.findall(r"\btwicd_\w+", RULES.read_text())) <= set(re.findall(r"# TYPE (\w+)", metrics))
