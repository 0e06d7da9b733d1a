"""What a long run shows on a terminal while it works."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from astroorient.base.memory import require_memory

_BLAS_BYTES = 170_000_000  # of address space, for SciPy's libraries and two work areas


@contextmanager
def long_run() -> Iterator[Callable[[str], None]]:
    """Gives a function that names the current stage on standard error, if someone is watching."""
    _start_blas()
    # The cycle collector would sweep a large book's rows again and again.
    gc.disable()
    try:
        if not sys.stderr.isatty():
            yield lambda stage: None
            return
        from rich.console import Console
        from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

        columns = SpinnerColumn("line"), TextColumn("{task.description}"), TimeElapsedColumn()
        with Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        ) as display:
            task = display.add_task("Reading")
            yield lambda stage: display.update(task, description=stage)
    finally:
        gc.freeze()
        gc.enable()


def _start_blas() -> None:
    """OpenBLAS takes its work area at first use, and waits for ever if the job has left it none."""
    require_memory(_BLAS_BYTES)
    import numpy as np
    from scipy.linalg.lapack import dpotrf

    dpotrf(np.linalg.cholesky(np.eye(2)))  # NumPy and SciPy have a BLAS each
