"""What runs on a cluster's worker."""

import hashlib
import pickle
import threading
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gpcore import InputError, PluginError, Plugins, Program
from gpcore.toolkit import Request, SearchSolver
from gpcore_cluster.parts import Saved


class Job(NamedTuple):
    """What a worker needs to build a search. Components go by name.

    The `digest` of the plugin files keeps a worker from using older code than ours.
    """

    problem: bytes
    options: tuple[tuple[str, int | str], ...]
    plugin_files: tuple[Path, ...]
    digest: str


def digest(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()


def work_on(job: Job, part: Saved, work: int) -> tuple[Saved, list[Program]]:
    """Search a part for some `work`, and give what is left of it, and any solution."""
    search, solutions = _search(job, threading.get_ident()), list[Program]()
    search.load(part)
    until = search.work + work
    while not (search.finished or solutions) and search.work < until:
        solutions += search.step()
    return search.save(), solutions


@lru_cache(maxsize=64)
def _search(job: Job, thread: int) -> SearchSolver:
    try:
        request = Request(pickle.loads(job.problem), Plugins(job.plugin_files))
        request = request.given(**dict(job.options))
    except InputError as error:
        raise PluginError(f"a worker lacks a plugin; install it on every worker: {error}") from None
    if digest(job.plugin_files) != job.digest:
        raise PluginError("a worker has another version of a --plugin file than this process")
    return SearchSolver(request)
