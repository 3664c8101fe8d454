"""Other planners, as processes. They get PDDL files, and their plans are checked like any other."""

import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

from gpcore import InputError
from gpcore.host.files import natural_order, read_document
from gpcore.toolkit import Request, warn
from gpcore_formats import pddl_texts
from gpcore_planner.checking.plan_files import happenings, read_plan
from gpcore_planner.turns import SECOND, Answer, Working, resumable

_WAIT_SECONDS = 0.05
# A printed step, as in `(lift a)`, `3.0: (lift a) [1]` or FF's `step 0: LIFT A`.
_STEP = re.compile(r"\s*(?:[\d.]+:\s*)?\(([^()]+)\)(?:\s*\[.*\])?\s*|(?:step)?\s+\d+: ([^a-z():]+)")
_DOWNWARDS_PROOFS = (10, 11)  # Its exit codes for a task without a plan.


@resumable
def downward(request: Request, effort: float, *, alias: str = "lama-first") -> Working[Answer]:
    """Fast Downward, from the extra `downward`. It runs only if it is named."""
    if not (package := find_spec("up_fast_downward")) or not package.origin:
        raise InputError(
            "the planner downward needs the extra 'downward': pip install 'gpcore[downward]'"
        )
    script = Path(package.origin).with_name("downward") / "fast-downward.py"
    words = [sys.executable, str(script), "--plan-file", "{plan}", "--alias", alias]
    return _running([*words, "{domain}", "{problem}"], request, _DOWNWARDS_PROOFS)


@resumable
def command(request: Request, effort: float, *, run: str = "") -> Working[Answer]:
    """Any planner's command line, with {domain}, {problem} and {plan}. It runs only if named."""
    try:
        words = shlex.split(run)
    except ValueError as fault:
        raise InputError(f"the planner's command cannot be read: {str(fault).lower()}") from None
    if not words:
        raise InputError("name the planner's command, as in 'command:run=ff {domain} {problem}'")
    if "{problem}" not in run:
        words += ["{domain}", "{problem}"]
    # It runs in a folder of its own, so the user's files need their whole paths.
    words[1:] = [os.path.abspath(one) if os.path.isfile(one) else one for one in words[1:]]  # noqa: PTH100, PTH113
    words[0] = str(Path(words[0]).absolute()) if os.sep in words[0] else words[0]
    return _running(words, request, ())


downward.only_if_named = command.only_if_named = True  # type: ignore[attr-defined]


def _running(words: Sequence[str], request: Request, proofs: Sequence[int]) -> Working[Answer]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {"{domain}": "domain.pddl", "{problem}": "problem.pddl", "{plan}": "sas_plan"}
        for file, text in zip(files.values(), pddl_texts(request.problem), strict=False):
            (folder / file).write_text(text, encoding="utf-8")
        for blank, file in files.items():
            words = [word.replace(blank, str(folder / file)) for word in words]
        with _process(words, folder) as process:
            while process.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_WAIT_SECONDS)
                yield _WAIT_SECONDS * SECOND
        if process.returncode in proofs:
            return False
        return _answer(folder, process.returncode)


@contextmanager
def _process(words: Sequence[str], folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    """It ends with the block, and so do all that it has started."""
    with (folder / "output").open("wb") as output:
        try:
            process = subprocess.Popen(
                words,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                process_group=0,
            )
        except OSError as fault:
            raise InputError(f"cannot run the planner {words[0]!r}: {fault.strerror}") from None
    try:
        yield process
    finally:
        _end(process)


def _end(process: subprocess.Popen[bytes]) -> None:
    descendants = []  # Some may have left its group.
    if process.poll() is None:
        with suppress(psutil.Error):
            descendants = psutil.Process(process.pid).children(recursive=True)
    for descendant in descendants:
        with suppress(psutil.Error):
            descendant.kill()
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _answer(folder: Path, code: int) -> Answer:
    """The last plan that it has written, or else one that it has printed."""
    written = sorted(folder.glob("sas_plan*"), key=natural_order)
    with suppress(InputError):
        if written and (steps := read_plan(read_document(written[-1]))) is not None:
            return [step.words for together in happenings(steps) for step in together]
    lines = (folder / "output").read_text(errors="replace").strip().splitlines()
    if not code and (printed := [found for line in lines if (found := _STEP.fullmatch(line))]):
        return [tuple((found[1] or found[2]).split()) for found in printed]
    last = f", after printing {lines[-1][:200]!r}" if lines else ""
    warn(f"the planner gave no plan, and ended with the code {code}{last}")
    return None
