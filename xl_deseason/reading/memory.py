"""Whether a sheet can be held. calamine ends the process when it runs out, so we must know beforehand."""

import sys
from contextlib import suppress
from pathlib import Path

from xl_deseason.core.errors import FileError
from xl_deseason.core.messages import Text, number

_BYTES_A_CELL = 110  # at the peak of reading
_ALWAYS_FIT = 500_000


def require_room(cells: int, sheet: str) -> None:
    if cells > _ALWAYS_FIT and cells * _BYTES_A_CELL > (free := _free_bytes()):
        raise FileError(
            Text(
                'Sheet "{sheet}" has {cells} cells, which need about {needed} GB of memory; {free} GB is free. Delete '
                "the columns that you do not need, or split the file.",
                sheet=sheet,
                cells=number(cells, ","),
                needed=number(cells * _BYTES_A_CELL / 2**30, ".1f"),
                free=number(max(free, 0) / 2**30, ".1f"),
            )
        )


def _free_bytes() -> int:
    """Under any cap on this process or its container. Other systems page to disk rather than refuse."""
    free = [sys.maxsize]
    if sys.platform == "linux":
        import resource

        pages, resident = (
            int(count) * resource.getpagesize() for count in Path("/proc/self/statm").read_text().split()[:2]
        )
        caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        free += [cap - pages for cap in caps if cap != resource.RLIM_INFINITY]
        with suppress(OSError, ValueError):
            free.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - resident)
    return min(free)
