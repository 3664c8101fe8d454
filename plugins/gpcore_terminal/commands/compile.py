"""`gpcore compile`."""

import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Annotated

from gpcore.errors import InputError
from gpcore.extending.components import Component
from gpcore.host.resources import thread_count
from gpcore_terminal import common
from gpcore_terminal.common import err, option, say


def compile(
    jobs: Annotated[int | None, option("Processes to compile in.", "N")] = None,
    only: Annotated[
        str | None, option("Run just this warm-up. See `gpcore plugins`.", "NAME")
    ] = None,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Compile all of gpcore now, so that no later command has to."""
    from gpcore.host.jit import is_kept
    from gpcore.machine.kernels.interpreter import execute

    with common.session(plugin, debug) as plugins:
        if not is_kept(execute):
            raise InputError(
                "compiled code cannot be kept: set NUMBA_CACHE_DIR to a writable folder"
            )
        if only:
            plugins.get("warm-up", only)()
            return
        started = time.perf_counter()
        _in_processes(plugins.of_kind("warm-up"), thread_count(jobs), plugins.files)
    say(f"All is compiled, after {time.perf_counter() - started:.0f} s.")


def _in_processes(warm_ups: Sequence[Component], jobs: int, files: Sequence[Path]) -> None:
    """Numba compiles one function at a time in a process, so each warm-up gets its own."""
    processes: list[subprocess.Popen[str]] = []

    def run(warm_up: Component) -> Component:
        words = ["compile", "--only", warm_up.name, *(f"--plugin={file}" for file in files)]
        command = [sys.executable, "-P", "-m", "gpcore", *words]
        processes.append(process := subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        complaint = process.communicate()[1].strip().removeprefix("error: ")
        if process.returncode:
            raise InputError(f"compiling has failed: {complaint or warm_up.name}")
        return warm_up

    threads = ThreadPoolExecutor(jobs)
    try:
        tasks = [threads.submit(run, warm_up) for warm_up in warm_ups]
        for number, task in enumerate(as_completed(tasks), 1):
            say(f"{number} of {len(tasks)}: {task.result().summary}", "dim", err)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.kill()
