"""The entry point: it turns errors into messages and exit codes."""

import os
import signal
import sys
import warnings
from typing import NoReturn

from diagramkit.cli.commands import app
from diagramkit.cli.console import prepare_streams
from diagramkit.cli.options import refuse_repeats
from diagramkit.errors import DiagramkitError, InputError, MissingExtraError, OutputError


def main() -> None:
    prepare_streams()
    warnings.formatwarning = lambda message, *_, **__: f"diagramkit: warning: {message}\n"
    # A batch system ends a job with SIGTERM. As an interrupt it stops the workers and removes drafts.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        try:
            refuse_repeats(sys.argv[1:])
            app(prog_name="diagramkit")
        finally:
            sys.stdout.flush()
    except (InputError, OutputError, MissingExtraError) as error:
        _fail(str(error), 2)
    except DiagramkitError as error:
        _fail(str(error), 1)
    except MemoryError:
        _fail("out of memory. Narrow the selection or the grid.", 2)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        # Python flushes stdout once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        _fail(str(error), 2)


def _fail(message: str, code: int) -> NoReturn:
    print(f"diagramkit: {message}", file=sys.stderr)
    sys.exit(code)
