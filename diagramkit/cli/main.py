"""The entry point turns errors into messages and exit codes."""

import atexit
import gc
import os
import sys
import warnings
from contextlib import suppress
from typing import Any, NoReturn

from typer.main import get_command

from diagramkit.cli.commands import all_flags, application
from diagramkit.cli.console import prepare_streams, with_plain_text
from diagramkit.cli.interrupts import handling, interruptible
from diagramkit.cli.options import refuse_repeats, with_bare_flags
from diagramkit.errors import DiagramkitError, InputError, MissingExtraError, OutputError, visible, with_flags


def main() -> None:
    atexit.register(gc.freeze)  # Python's last search for garbage would take a tenth of a short command's time.
    prepare_streams()
    warnings.formatwarning = lambda message, *_, **__: f"diagramkit: warning: {_respelled(str(message))}\n"
    if sys.platform == "darwin":
        os.environ["VECLIB_MAXIMUM_THREADS"] = "1"  # Accelerate can be limited only before numpy loads it.
    try:
        with interruptible():
            _run()
    except (InputError, OutputError, MissingExtraError) as error:
        _fail(str(error), 2)
    except DiagramkitError as error:
        _fail(str(error), 1)
    except MemoryError:
        _fail("out of memory. Narrow the selection or the grid.", 2)
    except KeyboardInterrupt:
        _drop_output()
        sys.exit(130)
    except OSError as error:
        _drop_output()
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        _fail(str(error), 2)


def _run() -> None:
    try:
        arguments = sys.argv[1:]
        parser: Any = get_command(application(arguments[0] if arguments else None))
        refuse_repeats(parser.commands, arguments)
        with_plain_text(with_bare_flags(parser))(prog_name="diagramkit")
    finally:
        # typer and rich turn these two into exits with codes of their own.
        for kind in (KeyboardInterrupt, BrokenPipeError):
            if handling(kind):
                raise kind
        sys.stdout.flush()


def _drop_output() -> None:
    """Python flushes stdout on its way out, which would fail again, or wait for a reader that has stopped."""
    with suppress(OSError):
        stdout = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), stdout)


def _respelled(message: str) -> str:
    """Return a message with the flags of the command line in place of the keywords of Python."""
    return with_flags(visible(message), all_flags())


def _fail(message: str, code: int) -> NoReturn:
    print(f"diagramkit: {_respelled(message)}", file=sys.stderr)
    sys.exit(code)
