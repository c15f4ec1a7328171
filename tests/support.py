"""What several test modules share."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from diagramkit import Topology
from diagramkit.options.groups import Physics
from diagramkit.options.settings import read_physics

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "diagramkit"]


def reference(name, part="rows"):
    return json.loads((ROOT / "tests" / "data" / f"{name}.json").read_text("utf-8"))[part]


def run(*arguments, env=None, **options):
    """The command in a process of its own."""
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 300} | options
    return subprocess.run([*COMMAND, *map(str, arguments)], env=os.environ | (env or {}), check=False, **options)


def settings_of(**physics):
    return read_physics(Physics(**physics))


def program(*names):
    """The path of a program. Without it the test is skipped, which in CI is a failure."""
    for name in names:
        if path := shutil.which(name):
            return path
    return pytest.skip(f"{names[0]} is not installed")


def link(path, target):
    """A symbolic link. Windows lets only some users make one, and for the others the test is skipped."""
    try:
        path.symlink_to(target, target_is_directory=target.is_dir())
    except OSError:
        pytest.skip("symbolic links cannot be made")


def deviation(found, expected):
    """The largest difference, relative to the largest expected magnitude."""
    return np.abs(np.asarray(found) - expected).max() / np.abs(expected).max()


def total(intensity):
    return intensity.elastic + intensity.inelastic


def two_atoms(s):
    """The closed form of the enhancement for double scattering by 0-1 atoms, in h-par on resonance."""
    crossed = 6912 + 3168 * s + 264 * s**2 + 20 * s**3 + s**4
    return 1 + 2 / 3 * crossed / ((4 + s) * (1152 + 528 * s + 132 * s**2 + 7 * s**3))


def chain(kind, atoms):
    return "-".join("o" * atoms) if kind == "crossed" else "o(" * (atoms - 1) + "o" + ")" * (atoms - 1)


def axis_rule(points, scale=2.0):
    """Gauss-Legendre nodes and weights for the whole real axis."""
    x, w = np.polynomial.legendre.leggauss(points)
    return scale * np.tan(np.pi * x / 2), w * scale * np.pi / 2 / np.cos(np.pi * x / 2) ** 2


@st.composite
def topologies(draw, least=1, most=5):
    """Any topology, with its children and its spine in any order."""
    depths = [0]
    for _ in range(draw(st.integers(least, most)) - 1):
        depths.append(draw(st.integers(0, depths[-1] + 1)))
    return Topology(tuple(depths))
