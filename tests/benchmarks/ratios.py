"""Times against those of earlier releases, in process and on one core. It needs a clone with its history."""

import math
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).parents[2]
TIMING = """
import functools, sys, time, warnings
import diagramkit as dk
assert dk.__file__.startswith(sys.argv[1])
warnings.simplefilter("ignore", UserWarning)
options = {options!r}
work = dk.slab if "thickness" in options else functools.partial(dk.spectrum, rabi=1.3, nu="-6:6:201")
dk.slab(1, saturation=0) if "thickness" in options else dk.spectrum(3, rabi=1, jobs=1)
times = []
while sum(times) < 2:
    start = time.process_time()
    work(**options, jobs=1)
    times.append(time.process_time() - start)
print(min(times))
"""


def seconds(tree, **options):
    """The least processor time of as many calls as fit into two seconds."""
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    code = TIMING.format(options=options)
    return float(subprocess.check_output([sys.executable, "-c", code, tree], cwd=tree, env=environment))


def compare(title, baseline, baseline_options=None, **options):
    """Short calls take turns five times, so that both meet the machine in the same state."""
    pairs = []
    while len(pairs) < 5 and sum(map(sum, pairs)) < (10 if "thickness" in options else 60):
        pairs.append((seconds(baseline, **options | (baseline_options or {})), seconds(ROOT, **options)))
    then, now = map(min, zip(*pairs, strict=True))
    print(f"{title:44} {then:9.3f} s {now:9.3f} s {then / now:8.1f} times", flush=True)
    return now


@contextmanager
def release(commit):
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder)
        with tarfile.open(fileobj=BytesIO(subprocess.check_output(["git", "archive", commit], cwd=ROOT))) as archive:
            archive.extractall(tree, filter="data")
        (tree / "rules").rename(tree / "diagramkit" / "rules")
        yield tree


def slab_ratios():
    """Against version 1.1."""
    with release("07dd4ac") as baseline:
        for physics in ((0.5, 0.1, 0), (2, 0.5, 0.5), (2, 4, 0), (5, 1, 0), (10, 0.03, 0), (0.5, 2, 1), (10, 20, 2)):
            options = dict(zip(("thickness", "saturation", "detuning"), physics, strict=True))
            compare(f"slab of b, s, detuning = {physics}", baseline, **options)


def ratios(*only):
    """Against version 1.0."""
    with release("c3be89f") as baseline:
        for order in map(int, only or "3456"):
            compare(f"order {order}", baseline, order=order)
        if only:
            return
        compare("crossed chain of 6, against master", baseline, {"method": "master"}, topology="-".join("o" * 6))
        times = {atoms: seconds(ROOT, topology="-".join("o" * atoms)) for atoms in (10, 20, 50)}
        longest = compare("crossed chain of 100", baseline, topology="-".join("o" * 100))
        for atoms, own in times.items():
            power = math.log(longest / own) / math.log(100 / atoms)
            print(f"crossed chain of {atoms}: {own:.2f} s, and from there to 100 as N^{power:.2f}")


if __name__ == "__main__":
    ratios(*sys.argv[1:])
