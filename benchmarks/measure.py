"""Timing, and the lines that `make bench` prints."""

import resource
import sys
import time


def cpu_seconds(work, repeats=3):
    """The least processor time of a few runs, after one that warms caches. All threads of this process count."""
    work()
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def peak_megabytes():
    """This process's peak resident memory so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def report(what, value, *, at_least=None, at_most=None, detail=""):
    """One figure beside its target, and whether it meets it."""
    target = " and ".join(
        f"{word} {x:,g}" for word, x in (("at least", at_least), ("at most", at_most)) if x is not None
    )
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    judged = f" (target: {target}; {'met' if met else 'MISSED'})" if target else ""
    shown = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
    print(f"{what}: {shown}{judged}{f' [{detail}]' if detail else ''}", flush=True)
