"""How a run without a result ends: with exit status 2 and a message, whatever stopped it."""

import errno
import sys
from collections.abc import Callable

from astroorient.base.errors import InputError
from astroorient.cli.streams import prepare_streams, print_if_possible
from astroorient.report.json import render_json_error
from astroorient.report.text import printable

MOST_PROBLEMS = 100
_NO_MEMORY = (
    "The computer ran out of memory. Close other programs, split the job, or use a larger machine."
)


def run_or_explain(command: Callable[[], object], *, as_json: bool) -> None:
    """Run a command, which exits by itself. Status 1 is kept for a result that failed a check."""
    try:
        _run(command)
        return
    except InputError as error:
        failure = error
    except MemoryError:
        failure = InputError(_NO_MEMORY)  # printed below, once the job's memory is free again
    except BrokenPipeError:
        print_if_possible(sys.stdout, [])
        sys.exit(2)  # whoever closed it, such as `head`, wants to hear no more
    except OSError as error:
        unwritten = f"The output could not be written: {error}"
        failure = InputError(_NO_MEMORY if error.errno == errno.ENOMEM else unwritten)
    lines = [str(problem) for problem in failure.problems[:MOST_PROBLEMS]]
    if len(failure.problems) > MOST_PROBLEMS:
        lines.append(f"... and {len(failure.problems) - MOST_PROBLEMS} more.")
    lines += [f"[{notice.code}] {notice}" for notice in failure.warnings]
    print_if_possible(sys.stderr, map(printable, lines))
    print_if_possible(sys.stdout, [render_json_error(failure)] if as_json else [])
    sys.exit(2)


def _run(command: Callable[[], object]) -> None:
    """Raises ``OSError`` unless all that the command printed has been delivered."""
    prepare_streams()
    try:
        command()
    except SystemExit as stop:
        if isinstance(stop.__context__, OSError):  # Typer makes status 1 of a closed pipe
            raise stop.__context__ from None
        sys.stdout.flush()
        raise
