"""deploy/demo, as a newcomer runs it."""

import os
import re
import signal
import subprocess
from pathlib import Path

from rig import BUILD, ROOT, run, twicctl, wait_until

DEMO = ROOT / "deploy" / "demo"


def without_dates(text):
    moments = r"\d{4}-\d\d-\d\d(T[\d:]+Z|\s+[\d:]{8}\s+[\w+-]+)?|1[12] hours"
    return " ".join(re.sub(moments, "DATE", text).split())


def test_the_readme_shows_what_it_prints():
    printed = run(DEMO, "--once", env={"TWICD_BUILD": str(BUILD)}).out
    shown = re.search(r"\$ deploy/demo\n(?:Building.*\n)?([^`]*)```", (ROOT / "README.md").read_text())[1]
    assert "MDEyMzQ1Njc4OTAxMjM0NQ==" in shown and without_dates(shown) in without_dates(printed)


def test_it_stays_up_until_ctrl_c_and_leaves_nothing():
    environment = os.environ | {"TWICD_BUILD": str(BUILD)}
    with subprocess.Popen([DEMO], env=environment, stdout=subprocess.PIPE, text=True) as demo:
        try:
            printed = ""
            while "Ctrl-C" not in printed:
                line = demo.stdout.readline()
                assert line, printed
                printed += line
            assert "MDEyMzQ1Njc4OTAxMjM0NQ==" in run("sh", "-c", re.search(r"curl .*", printed)[0]).out
            socket = Path(re.search(r"--socket (\S+)", printed)[1])
            export = ["--socket", socket, "log", "export", "--kind", "access"]
            wait_until(lambda: twicctl(*export).out.count("\n") > 3)
            wait_until(lambda: twicctl(*export, "--reader", "pier-booth").out.count("\n") > 2)
            servers = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()
        finally:
            demo.send_signal(signal.SIGINT)
        assert "Stopped" in demo.communicate()[0] and demo.returncode == 0
    assert len(servers) >= 2 and not any(Path("/proc", pid).exists() for pid in servers)
    assert not socket.parent.exists()
