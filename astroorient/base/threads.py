"""Keeps linear algebra to one thread while a job runs.

A job's matrices are too small to share out. Threads only wait for each other, and on a busy
machine that makes an adjustment several times slower.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any

_lock = threading.Lock()
_jobs: list[object] = []  # an entry for each that is running, as they may overlap in threads
_limits = ExitStack()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The caller's own limit is back when the last job ends. Serves as a decorator too."""
    if all(os.environ.get(name) == "1" for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")):
        yield  # as the command line sets them, which then need not load threadpoolctl
        return
    with _lock:
        pools = _pools(len(sys.modules))
        if any(pool.num_threads > 1 for pool in pools.lib_controllers):
            _limits.enter_context(pools.limit(limits=1))
        _jobs.append(None)
    try:
        yield
    finally:
        with _lock:
            _jobs.pop()
            if not _jobs:
                _limits.close()


@lru_cache(maxsize=1)
def _pools(_modules: int) -> Any:
    """The BLAS libraries that are loaded. The search is slow, so it is repeated only on imports."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
