"""On matrices this small, numpy's extra threads only wait for each other, and on a busy machine for a long time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any

# The limit belongs to the process: overlapping callers would restore each other's setting.
_TURN = threading.RLock()


@contextmanager
def one_thread() -> Iterator[None]:
    libraries = _libraries()
    with _TURN, libraries.limit(limits=1) if libraries else nullcontext():
        yield


@cache
def _libraries() -> Any:
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:  # in xlwings Lite, which has a single thread anyway
        return None
    return ThreadpoolController().select(user_api="blas")
