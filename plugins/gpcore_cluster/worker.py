"""What runs on a cluster's worker."""

import pickle
import threading
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gpcore import InputError, PluginError, Plugins, Program
from gpcore.solving.identity import differences, identity
from gpcore.toolkit import Options, Request, SearchSolver
from gpcore_cluster.parts import Saved


class Job(NamedTuple):
    """What a worker needs to build a search. Components go by name.

    The `identity` of their code keeps a worker from using another version than ours.
    """

    problem: bytes
    options: tuple[tuple[str, int | str], ...]
    plugin_files: tuple[Path, ...]
    identity: tuple[tuple[str, str], ...]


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
        plugins = Plugins(job.plugin_files)
        options = Options.parse(plugins, **dict(job.options))
    except InputError as error:
        raise PluginError(f"a worker lacks a plugin; install it on every worker: {error}") from None
    own = identity(plugins, options.components)
    if changes := differences(dict(job.identity), own, ("here", "on a worker")):
        raise PluginError(f"a worker has another version: {changes}")
    return SearchSolver(Request(pickle.loads(job.problem), plugins, options))
