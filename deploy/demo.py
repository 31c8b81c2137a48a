"""What deploy/demo shows. Every answer is the daemon's own, and a wrong one ends the demo with an error."""

import base64
import random
import shlex
import signal
import sys
import textwrap
import time
import xmlrpc.client
from collections.abc import Callable
from datetime import date
from typing import Any

import demo_gate
from rig import BUILD, Cluster, Daemon, Login, fault
from rig.twicgate import Twicgate
from twicsim import Card, Pki, Reader, ccl, roster, vccl

# The example card of TSA's reader specification, Part 3, Appendix C.
EXAMPLE_FASCN = bytes.fromhex("D70339DAA1822C10842125A1685821084216C1B9870339A3EB")
EXAMPLE_TPK = b"0123456789012345"

WORKERS = 24
EMPLOYERS = ["Sample Stevedoring", "Sample Drayage", "Sample Marine Repair"]
SECONDS_BETWEEN_CARDS = 2


def heading(text: str) -> None:
    print(f"\n{text}")


def show(what: str, answer: str) -> None:
    print(textwrap.fill(answer, 110, initial_indent=f"  {what:<28}", subsequent_indent=" " * 30))


def expect(what: str, answer: dict[str, Any], reason: str) -> None:
    show(what, answer["message"] if answer["reason"] == "ok" else f"{answer['reason']}: {answer['message']}")
    if answer["reason"] != reason:
        sys.exit(f"The answer should have been {reason}.")


class Demo:
    def __init__(self, daemon: Daemon) -> None:
        self.daemon = daemon
        self.pki = Pki()
        self.canceled = self.pki.issue()
        self.workers: list[Card] = []
        self.gate: Login = daemon.add_reader("main-gate")
        daemon.ctl("zone", "add", "yard", "--admits", "any")
        self.truck_lane = daemon.add_reader("truck-lane", "--zone", "yard", "--modes", "1,3")

    def load_ccl(self, filler: int) -> None:
        self.daemon.import_list("ccl", ccl([self.canceled], filler=filler), name="CCL.CSV")

    def key_lookup(self) -> None:
        heading("A reader asks for a card's privacy key (KeyLookup)")
        expires = date(date.today().year + 3, 12, 31)
        row = f'{EXAMPLE_FASCN.hex()},{expires},{EXAMPLE_TPK.hex()},"SAMPLE, APPENDIX C"'
        self.daemon.import_cards(f"fascn,expires,tpk,name\n{row}\n".encode())
        self.daemon.import_cards(roster([self.canceled]))
        self.load_ccl(1000)

        key = self.gate.rpc().KeyLookup(EXAMPLE_FASCN)
        show("the Appendix C card", base64.b64encode(key).decode())
        if key != EXAMPLE_TPK:
            sys.exit("That is not the card's key.")
        refusal = fault(self.gate.rpc().KeyLookup, self.canceled.fascn.encode())
        reason, _, message = refusal.faultString.partition(": ")
        expect("a card on the CCL", {"reason": reason, "message": message}, "canceled")

    def register(self, card: Card, *options: str) -> dict[str, Any]:
        folder = card.write(self.daemon.folder / card.id, with_pin=True)
        return {"reason": "ok", **self.daemon.json("card", "register", folder, *options, code=None)}

    def registration(self) -> None:
        heading("The security officer registers signed cards")
        revoked = self.pki.issue()
        self.pki.revoke(revoked)
        self.daemon.add_trust(self.pki.trust_pem())
        self.daemon.import_list("crl", self.pki.crl(), name="ca1.crl")
        self.workers = [self.pki.issue("nexgen"), self.pki.issue("legacy")]
        expect("a NEXGEN TWIC", self.register(self.workers[0], "--employer", EMPLOYERS[0]), "ok")
        expect("a Legacy TWIC", self.register(self.workers[1], "--name", self.workers[1].name), "ok")
        expect("a forged card", self.register(self.pki.issue(fault="forged")), "untrusted")
        expect("a revoked card", self.register(revoked), "revoked")

    def at_the_gate(self) -> None:
        heading("At the gate, in mode 4: card authentication and a fingerprint (twic.access)")
        reader, worker = Reader(self.gate.url()), self.workers[0]
        expect("the worker", reader.present(worker, 4), "ok")
        expect("a clone of the card", reader.present(worker.clone(), 4), "challenge_failed")

    def marsec_rise(self) -> None:
        heading("The Coast Guard raises the MARSEC level")
        reply = self.daemon.json("marsec", "set", 2)
        show("twicctl marsec set 2", reply["message"])
        for warning in reply["warnings"]:
            show("", warning)
        answer = Reader(self.gate.url()).present(self.workers[0], 1)
        expect("the worker, in mode 1", answer, "mode_not_allowed")
        self.daemon.ctl("marsec", "set", 1)
        self.load_ccl(1001)
        self.daemon.import_list("vccl", vccl([self.canceled], filler=1000), name="VCCL.CSV")

    def small_computer(self, gate: Twicgate) -> None:
        heading("A small computer is the reader, in mode 3 (twicgate)")
        expect("the worker", gate.card(self.workers[0]), "ok")
        gate.cable.pull()
        expect("with its cable pulled", gate.card(self.workers[0]), "ok")
        expect("a card on the CCL", gate.card(self.canceled), "canceled")
        gate.cable.plug()

    def invite(self) -> None:
        call = xmlrpc.client.dumps((EXAMPLE_FASCN,), "KeyLookup").replace("\n", "").replace("'", '"')
        heading("Ask for the key yourself:")
        print(f"  curl -u {self.gate.name}:{self.gate.token} -H 'Content-Type: text/xml' "
              f"-d {shlex.quote(call)} {self.daemon.url()}/RPC2")
        heading("Watch the log:")
        print(f"  {BUILD}/bin/twicctl --socket {self.daemon.socket} log follow")
        heading(f"The console is at {self.daemon.url(admin=True)}")
        print("This one-time login has you choose a password and scan a code with an authenticator app:")
        print("  " + self.daemon.json("user", "add", "demo", "--role", "admin")["url"])

    def traffic(self, arrive_at_booth: Callable[[Card], None]) -> None:
        heading("Simulated workers are coming through the gates. Ctrl-C stops everything.")
        self.daemon.ctl("alert", "clear")
        while len(self.workers) < WORKERS:
            self.workers.append(self.pki.issue())
            self.register(self.workers[-1], "--employer", random.choice(EMPLOYERS))
        while True:
            arrive_at_booth(random.choice([*self.workers, self.canceled]))
            self.one_arrival()
            self.stand_in_for_services()
            time.sleep(SECONDS_BETWEEN_CARDS)

    def stand_in_for_services(self) -> None:
        """So that the console's "Fetch now" and its receivers work."""
        request = self.daemon.socket.with_name("fetch-now")
        if request.exists():
            request.unlink()
            self.daemon.ctl("list", "update", code=None)
        self.daemon.ctl("notify", "run", "--once", "--timeout", 5, code=None)

    def one_arrival(self) -> None:
        login = random.choice([self.gate, self.gate, self.truck_lane])
        worker, luck = random.choice(self.workers), random.random()
        card = self.canceled if luck < 0.06 else worker.clone() if luck < 0.1 else worker
        try:
            modes = login.rpc().twic.poll()["modes"]
            if modes:
                Reader(login.url()).present(card, 4 if 4 in modes else modes[0], match=luck < 0.96)
        except xmlrpc.client.Error:
            pass  # someone removed the reader, or replaced its token, in the console


def interrupt(*_: object) -> None:
    """Only once, so that a second Ctrl-C cannot cut the clean-up short."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, interrupt)
    print("Starting PostgreSQL and twicd, on loopback only")
    try:
        with Cluster() as cluster, Daemon(cluster.create_database(), {"time_zone": None}) as daemon:
            demo = Demo(daemon)
            demo.key_lookup()
            demo.registration()
            demo.at_the_gate()
            demo.marsec_rise()
            with demo_gate.add_gate(daemon) as gate:
                demo.small_computer(gate)
                demo.invite()
                if "--once" not in sys.argv:
                    with demo_gate.running(gate) as arrive:
                        heading(f"The screen at twicgate's gate is at {gate.booth}")
                        demo.traffic(arrive)
    except KeyboardInterrupt:
        pass
    print("\nStopped. Nothing is left running.")


if __name__ == "__main__":
    main()
