"""Keeps child processes running, and stops them."""

import logging
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from queue import SimpleQueue
from threading import Event, Thread

log = logging.getLogger(__name__)

GRACE_SECONDS = 10
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 15.0


@contextmanager
def supervise(commands: Sequence[Sequence[str]]) -> Iterator[None]:
    """Keep one process running for each `tailcheck` command, such as `["worker"]`, until the block ends."""
    stopping = Event()
    keepers = [Thread(target=_keep_running, args=(command, stopping), name="supervisor") for command in commands]
    try:
        for keeper in keepers:
            keeper.start()
        yield
    finally:
        stopping.set()
        for keeper in keepers:
            keeper.join()


def supervise_until_stopped(commands: Sequence[Sequence[str]]) -> None:
    """Supervise `commands` until SIGINT or SIGTERM."""
    # Unlike an Event, a SimpleQueue may be used from a signal handler.
    signals: SimpleQueue[int] = SimpleQueue()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.put(number))
    with supervise(commands):
        signals.get()


def _keep_running(command: Sequence[str], stopping: Event) -> None:
    pause = _FIRST_PAUSE
    while not stopping.is_set():
        started = time.monotonic()
        try:
            outcome = f"ended with code {_run(command, stopping)}"
        except OSError as error:
            outcome = f"could not start ({error})"
        if stopping.is_set():
            return
        # A child that fails as it starts must not be restarted in a tight loop.
        pause = min(2 * pause, _LONGEST_PAUSE) if time.monotonic() - started < _LONGEST_PAUSE else _FIRST_PAUSE
        log.warning("The %s %s; starting another in %g s", command[0], outcome, pause)
        stopping.wait(pause)


def _run(command: Sequence[str], stopping: Event) -> int:
    # -P keeps the working directory off the import path. The pipe is the lifeline that cli.child watches.
    # A session of its own keeps Ctrl-C from the child, which stops when it is told to.
    arguments = [sys.executable, "-P", "-m", "cli.child", *command]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, start_new_session=True) as child:
        while child.poll() is None and not stopping.wait(0.2):
            pass
        child.terminate()
        try:
            child.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()
    return child.returncode
