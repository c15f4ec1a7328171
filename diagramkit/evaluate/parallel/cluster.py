"""An executor on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from diagramkit.errors import DiagramkitError, InputError, missing_extra, quoted

_TIMEOUT = 10  # seconds


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "dask") from None
    advice = "The address of a running Dask scheduler is needed, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise InputError(f"scheduler: {advice}")
    try:
        client = distributed.Client(address, timeout=_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"scheduler: no connection to {quoted(address)} ({error}). {advice}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, CancelledError, ImportError) as error:
            raise DiagramkitError(
                f"the cluster at {address} did not finish a task ({error!r}). Check that its workers have this "
                "diagramkit and enough memory, and run the same command again."
            ) from None
