"""A machine of a Dask cluster runs this module with each task.

This file is sent as text, which any Python can read, whereas the bytecode of another version crashes it. It names
nothing of the package until the checks have passed, so it can complain on a machine without diagramkit.
"""

import pickle
import platform
from typing import Any


def run_checked(role: str, python: list[str], version: str, fingerprint: str, call: bytes) -> Any:
    """Run the pickled `call`, if this machine has the same Python and the same diagramkit as the caller."""
    machine = f"{role} on {platform.node()}"
    if list(platform.python_version_tuple()[:2]) != python:
        raise ImportError(
            f"{machine} has Python {platform.python_version()}. "
            f"Use Python {'.'.join(python)} on every machine, and restart the cluster."
        )
    advice = f"Install diagramkit {version} from the same commit on every machine, and restart the cluster."
    try:
        from diagramkit.version import VERSION
    except ImportError:
        raise ImportError(f"{machine} has no diagramkit. {advice}") from None
    if version != VERSION:
        raise ImportError(f"{machine} has diagramkit {VERSION}. {advice}")
    other_code = ImportError(f"{machine} has diagramkit {VERSION} with other source code. {advice}")
    try:
        from diagramkit.fingerprint import FINGERPRINT
    except ImportError:
        raise other_code from None
    if fingerprint != FINGERPRINT:
        raise other_code

    from diagramkit.errors import MissingExtraError

    try:
        return pickle.loads(call)()
    except MissingExtraError as error:
        raise MissingExtraError(f"Dask: {machine}: {error}") from None
