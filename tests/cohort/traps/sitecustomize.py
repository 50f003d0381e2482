"""With this folder on its path, a Python process is stopped as it opens a file that has a trap beside it.

So a test can kill a batch at a known point in a night, however loaded the machine is. A trap springs once.
"""

import fcntl
import os
import signal
import sys
import time
from pathlib import Path


def _on_open(event, arguments):
    if event != "open" or not (name := str(arguments[0])).endswith(".csv"):
        return
    if (trap := Path(f"{name}.kill")).exists():
        trap.unlink()
        os.kill(os.getpid(), signal.SIGKILL)
    if (trap := Path(f"{name}.hold")).exists():
        with trap.open("w") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            print(os.getppid(), file=held, flush=True)
            trap.rename(f"{name}.held")
            time.sleep(600)


sys.addaudithook(_on_open)
