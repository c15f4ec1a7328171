"""Prints the path of the newest CPython release on PATH or in pyenv, which may be the one that runs this."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

# Some distributions ship a Python without ensurepip, and that cannot make an environment.
VERSION = """
import ensurepip, sys
if sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final" and "t" not in sys.abiflags:
    print(*sys.version_info[:3])
"""


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def candidates() -> list[str]:
    folders = list(map(Path, os.get_exec_path()))
    root = output_of("pyenv", "root") if shutil.which("pyenv") else os.environ.get("PYENV_ROOT", "~/.pyenv")
    folders += Path(root).expanduser().glob("versions/*/bin")
    found = (path for folder in folders for path in folder.glob("python3*"))
    return [str(path) for path in found if re.fullmatch(r"python3(\.\d+)?", path.name) and os.access(path, os.X_OK)]


def version_of(python: str) -> list[int]:
    """Empty for one that is of no use, such as a shim of pyenv for a version that is not selected."""
    return list(map(int, output_of(python, "-c", VERSION).split()))


print(max([sys.executable, *candidates()], key=version_of))
