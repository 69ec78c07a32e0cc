"""The `tailcheck` command as a supervisor runs it: it ends when the supervisor does, even one that was killed."""

import os
import signal
import sys
import time
from threading import Thread

from cli.main import main
from cli.supervisor import GRACE_SECONDS


def _follow_supervisor() -> None:
    # The supervisor never writes to this pipe, so the read returns when the system closes the other end.
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    Thread(target=_follow_supervisor, name="lifeline", daemon=True).start()
    main()
