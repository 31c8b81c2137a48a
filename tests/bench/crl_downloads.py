"""Many readers fetch a new CRL at the same moment, over TLS, while another asks for keys."""

import time
from collections.abc import Iterator
from functools import partial

from rig import run

from .load import p99_during
from .results import Plan, Row
from .terminal import LONGEST, Terminal

READERS = 50
RATE = 100  # the most that one reader may ask by default


def _download(site: Terminal, size: int) -> None:
    [name] = site.daemon.request("GET", "/lists/crl", None, site.reader.headers).text.split()
    each = ("-o", "/dev/null", f"{site.daemon.url(tls=True)}/lists/crl/{name}")
    done = run("curl", "-q", "-sSf", "--noproxy", "*", "--parallel", "--parallel-immediate",
               "--parallel-max", READERS, "--cacert", site.daemon.certificate, "-w", "%{size_download}\n",
               "-u", f"{site.reader.name}:{site.reader.token}", *each * READERS, timeout=LONGEST)
    assert done.out.split() == [str(size)] * READERS, done.out


def crl_downloads(site: Terminal, plan: Plan) -> Iterator[Row]:
    p99 = partial(p99_during, port=site.daemon.port(), requests=site.key_lookups(), rate=RATE)
    delays, memory = [], []
    for _ in range(plan.rounds):
        crl = site.next_crl()
        site.import_list("crl", crl)
        quiet = p99(lambda: time.sleep(plan.seconds))
        site.forget_peak()
        before = site.memory("VmRSS")
        delays.append((p99(partial(_download, site, crl.stat().st_size)), quiet))
        memory.append((site.memory("VmHWM"), before))
    yield Row(f"KeyLookup p99 during {READERS} CRL downloads", "ms", delays, 50, by="rise")
    yield Row(f"peak memory during {READERS} CRL downloads", "MiB", memory, 100, by="rise")
