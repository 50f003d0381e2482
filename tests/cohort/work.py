"""Work for worker processes, which must be able to import it."""

import os
import signal
import time

from somnorule.errors import InputError


def misbehave(how):
    print("noise on stdout", flush=True)
    if how == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "exits":
        os._exit(3)
    if how == "bad input":
        raise InputError.at("a.csv", 7, "it is wrong", "Mend it.")
    return {"memory": lambda: bytearray(2**62), "fault": lambda: 1 / 0}.get(how, how.upper)()


def meet(folder, name):
    """Returns only once two processes are in here together."""
    (folder / name).touch()
    deadline = time.monotonic() + 300
    while len(list(folder.iterdir())) < 2 and time.monotonic() < deadline:
        time.sleep(0.02)
    return os.getpid()
