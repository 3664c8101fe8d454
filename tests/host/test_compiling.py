"""The cache of compiled kernels, tried on a plugin's."""

import os
import subprocess
import sys
from contextlib import nullcontext

import pytest

import gpcore
from gpcore_learners.examples import learning
from helpers import EXAMPLES, write

MAIN = """from gpcore.host.jit import kernel
from helper import offset
@kernel
def shifted(number):
    return number + offset()
print(shifted(1), sum(shifted.stats.cache_hits.values()))
"""
HELPER = "from gpcore.host.jit import inline\n@inline\ndef offset():\n    return {}\n"


@pytest.fixture
def run(tmp_path):
    """Give the kernel's result, and whether it came from the cache."""
    write(tmp_path, {"main.py": MAIN, "helper.py": HELPER.format(10)})
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run():
        command = [sys.executable, "-B", tmp_path / "main.py"]
        return tuple(map(int, subprocess.check_output(command, env=environment).split()))

    return run


@pytest.mark.slow
def test_a_kernel_is_compiled_again_when_what_it_calls_changes(run, tmp_path):
    assert [run(), run()] == [(11, 0), (11, 1)]
    write(tmp_path, {"helper.py": HELPER.format(20)})
    assert run() == (21, 0)


@pytest.mark.slow
def test_a_cached_kernel_can_raise_and_call_code_that_allocates(run, tmp_path):
    helper = """import numba, numpy as np
@numba.njit(_nrt=True)
def offset():
    total = np.ones(10).sum()
    if total < 0:
        raise ValueError("negative", total)
    return int(total)
"""
    write(tmp_path, {"helper.py": helper})
    assert [run(), run()] == [(11, 0), (11, 1)]


@pytest.mark.slow
def test_a_damaged_or_unwritable_cache_means_compiling_again(run, tmp_path):
    run()
    for suffix in ("nbc", "nbi"):
        (file,) = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(file.read_bytes()[:40])
        assert run() == (11, 0)
    assert run() == (11, 1)
    file.unlink()
    file.mkdir()
    assert run() == (11, 0)


def test_numbas_public_cache_steps_in_if_the_private_one_changes(run, tmp_path):
    patch = "from numba.core import caching\ndel caching.Cache._load_overload\n"
    patch += "caching.Cache.load_overload = lambda *_: None\n"
    write(tmp_path, {"main.py": patch + MAIN})
    assert run() == (11, 0)
    assert list(tmp_path.rglob("*.nbi"))


def test_running_without_the_compiler_is_refused_clearly(spawn):
    process = spawn("solve", "triangular-sum", NUMBA_DISABLE_JIT="1")
    assert "unset NUMBA_DISABLE_JIT" in process.communicate()[1]
    assert process.returncode == 2


@pytest.mark.parametrize(
    "helper",
    [
        "def make(n):\n    return inline(lambda: n)\noffset = make(VALUE)",
        "@inline\ndef offset(n=VALUE):\n    return n",
        "import enum\nSize = enum.IntEnum('Size', {'BIG': VALUE})\n"
        "offset = inline(lambda: Size.BIG.value)",
        "import enum\nBIG = enum.Enum('Size', {'BIG': VALUE}).BIG\n"
        "offset = inline(lambda: BIG.value)",
        "import numpy as np\nTABLES = (np.full(5000, VALUE), 0)\n"
        "TABLES[0][[0, 1, 2, -1, -2, -3]] = 0\noffset = inline(lambda: TABLES[0][2500])",
        "from numba.extending import overload\ndef offset(): pass\n"
        "@overload(offset)\ndef real():\n    return lambda: VALUE",
    ],
    ids=["closure", "default", "enum", "member", "array in a tuple", "overload"],
)
@pytest.mark.slow
def test_a_value_from_another_file_is_never_stale(run, tmp_path, helper):
    header = "from gpcore.host.jit import inline\nfrom settings import VALUE\n"
    write(tmp_path, {"helper.py": header + helper, "settings.py": "VALUE = 10"})
    assert run() == (11, 0)
    write(tmp_path, {"settings.py": "VALUE = 200"})
    assert run() == (201, 0)
    assert run() == (201, "overload" not in helper)


@pytest.mark.slow
def test_a_time_limit_does_not_count_compilation(tmp_path):
    script = """import time, gpcore
from numba.extending import overload
from gpcore.toolkit import kernel
def slow(): pass
@overload(slow)
def compiled_slowly():
    time.sleep(2)
    return lambda: 1
with gpcore.limits(1) as watchdog:
    kernel(lambda: slow())()
    watchdog.check()
    try:
        time.sleep(60)
    except gpcore.Stopped as stop:
        print(stop.reason)
"""
    write(tmp_path, {"main.py": script})
    assert subprocess.check_output([sys.executable, tmp_path / "main.py"]) == b"time limit\n"


# The superuser may write anywhere, so the refusals are played.
READ_ONLY = """import os, tempfile
def refuse(*_, dir, **__):
    if "__pycache__" in str(dir):
        raise PermissionError
    return open(os.devnull)
tempfile.TemporaryFile, os.access = refuse, lambda path, _: "__pycache__" not in str(path)
"""


def test_what_is_compiled_beside_the_source_serves_a_user_who_cannot_write_there(tmp_path):
    files = {"main.py": MAIN, "helper.py": HELPER.format(10), "user.py": f"{READ_ONLY}import main"}
    environment = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "home")}
    write(tmp_path, files)
    for script, hits in (("main.py", b"0"), ("user.py", b"1")):
        command = [sys.executable, "-B", tmp_path / script]
        assert subprocess.check_output(command, env=environment).split() == [b"11", hits]


@pytest.mark.parametrize("jobs", [1, 2])
def test_with_one_job_nothing_is_compiled_in_a_second_process(monkeypatch, plugins, jobs):
    asked = []
    monkeypatch.setattr(
        learning, "compiling_beside", lambda _, n=None: nullcontext(asked.append(n))
    )
    gpcore.solve(EXAMPLES / "ferry/train", solver="cases", jobs=jobs, plugins=plugins)
    assert (asked[0] == 1) == (jobs == 1)
