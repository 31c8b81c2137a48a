"""Runs pcscd inside new mount and network namespaces; started by pcscd.py as `... FOLDER PCSCD`.

Standard input is a Unix socket. Each byte on it is answered with a TCP socket that belongs to this network
namespace, and its end stops pcscd.
"""

import fcntl
import socket
import struct
import subprocess
import sys
from pathlib import Path

SIOCSIFFLAGS = 0x8914
IFF_UP = 1


def main(folder: str, pcscd: str) -> None:
    subprocess.run(["mount", "--bind", f"{folder}/run", "/run"], check=True)
    for usb_driver in Path("/usr/lib/pcsc/drivers").glob("*.bundle"):
        subprocess.run(["mount", "-t", "tmpfs", "none", usb_driver], check=True)
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    command = [pcscd, "--foreground", "--critical", "--config", f"{folder}/readers"]
    # Debian 13's would ask polkit about each client, which is out of reach from here.
    if b"--disable-polkit" in subprocess.run([pcscd, "--help"], capture_output=True).stdout:
        command.append("--disable-polkit")
    with socket.socket(fileno=0) as parent, subprocess.Popen(command, stdin=subprocess.DEVNULL) as service:
        try:
            while parent.recv(1):
                with socket.socket() as inside:
                    socket.send_fds(parent, [b"."], [inside.fileno()])
        finally:
            service.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
