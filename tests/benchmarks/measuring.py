"""The time and the memory of a process."""

import os
import sys
import tempfile
import time
from contextlib import suppress

import psutil


def measure(arguments, env=None):
    """Seconds, megabytes and output of one Python process. The memory is the peak sum over it and its workers."""
    with tempfile.TemporaryFile("w+") as out:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, *arguments], stdout=out, env=os.environ | (env or {}))
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.05 if time.perf_counter() - start < 10 else 0.25)
        seconds = time.perf_counter() - start
        if process.returncode:
            sys.exit(f"{arguments} ended with {process.returncode}")
        out.seek(0)
        return seconds, peak / 1e6, out.read()
