"""twicctl as a person sees it: on a terminal."""

import os
import pty
import subprocess
from collections.abc import Callable

from rig import BUILD
from rig.programs import environment


def on_terminal(*arguments: object, prompt: bytes = b"", keys: bytes = b"",
                then: Callable[[], object] | None = None) -> tuple[int, str]:
    """The exit status and the screen. `keys` are typed once `prompt` has appeared, with no end of file,
    and `then` is called."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen([BUILD / "bin" / "twicctl", *map(str, arguments)], stdin=theirs, stdout=theirs,
                               stderr=theirs, env=environment({"TERM": "xterm"}))
    os.close(theirs)
    screen = b""
    try:
        while more := os.read(ours, 4096):
            screen += more
            if keys and prompt in screen:
                os.write(ours, keys)
                keys = b""
            if then and prompt in screen:
                then()
                then = None
    except OSError:  # how Linux says that the other end has closed
        pass
    os.close(ours)
    return process.wait(), screen.decode()
