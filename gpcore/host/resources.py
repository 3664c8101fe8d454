"""The memory and the processors that we may use, also in a container or a Slurm job."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from gpcore.errors import InputError

_ROOT = Path("/")
# The files for the limit and for the use, and the keys for cached files, in cgroups 2 and 1.
_MEMORY = (
    ("memory.max", "memory.current", ("inactive_file", "active_file")),
    (
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
)


def free_memory() -> int:
    """The bytes by which this process could grow."""
    return min([psutil.virtual_memory().available, *cgroup_memory()])


def process_limits() -> tuple[float, float]:
    """The bytes of address space and the seconds of processor time that `ulimit` allows."""
    try:
        import resource
    except ImportError:
        return math.inf, math.inf

    def limit(kind: int) -> float:
        soft, _ = resource.getrlimit(kind)
        return math.inf if soft == resource.RLIM_INFINITY else soft

    return limit(resource.RLIMIT_AS), limit(resource.RLIMIT_CPU)


def thread_count(jobs: int | None) -> int:
    """The threads to use: `jobs`, or by default the available processors, up to eight."""
    if jobs is not None and not 1 <= jobs <= 256:
        raise InputError(f"--jobs must be from 1 to 256, not {jobs}")
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return jobs or min(8, available or 1, *cgroup_processors())


def cgroup_memory() -> Iterator[int]:
    """The bytes that each control group around us has left. Cached files count as free."""
    for folder in _cgroups("memory"):
        for limit, use, cached in _MEMORY:
            with suppress(OSError, ValueError):
                left = int((folder / limit).read_text())
                with suppress(OSError, ValueError):
                    left -= int((folder / use).read_text())
                    lines = (folder / "memory.stat").read_text().splitlines()
                    left += sum(int(size) for key, size in map(str.split, lines) if key in cached)
                yield max(left, 0)


def cgroup_processors() -> Iterator[int]:
    """The processors that the quota of each control group around us is worth."""
    for folder in _cgroups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # Without a quota, it is "max" or -1.
                words = " ".join((folder / file).read_text() for file in files).split()
                quota, period = map(int, words)
                if quota > 0:
                    yield math.ceil(quota / period)


def _cgroups(controller: str) -> Iterator[Path]:
    with suppress(OSError, ValueError):
        for entry in (_ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = entry.split(":", 2)
            if not controllers or controller in controllers.split(","):
                base = _ROOT / "sys/fs/cgroup" / (controller if controllers else "")
                group = Path(path.lstrip("/"))
                yield from (base / folder for folder in (group, *group.parents))
