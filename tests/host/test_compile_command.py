"""`gpcore compile`, and what a first run says."""

import json
import subprocess
import sys

import pytest

from helpers import EXAMPLES, write

SIGNATURES = """import json, sys, gpcore
from numba.core.dispatcher import Dispatcher
def signatures():
    modules = [m for name, m in list(sys.modules.items()) if name.startswith("gpcore")]
    kernels = {v for m in modules for v in vars(m).values() if isinstance(v, Dispatcher)}
    return {k.__name__: len(k.signatures) for k in kernels if k.targetoptions.get("nogil")}
plugins = gpcore.Plugins()
for warm_up in plugins.of_kind("warm-up"):
    warm_up()
before = signatures()
for source in ("post/train", "cart/train", "reverse.toml"):
    source = f"{sys.argv[1]}/{source}"
    found = gpcore.solve(source, optimize=0.3, jobs=2).program
    gpcore.validate(found, source), gpcore.trace(found, source)
gpcore.solve("blocks-ontable", solver="bfgp")
gpcore.solve("visitall", language="structured", time_limit=1)
gpcore.solve("find", open_list="type-based", time_limit=1)
print(json.dumps([before, signatures()]))
"""
PLUGIN = """import gpcore
from gpcore.toolkit import kernel
@kernel
def twice(number):
    return 2 * number
def mine():
    "My kernel."
    twice(1)
@gpcore.hookimpl
def gpcore_warm_ups():
    return [mine]
"""


@pytest.mark.slow
def test_the_warm_ups_call_every_kernel_in_every_way_that_commands_do():
    output = subprocess.check_output([sys.executable, "-c", SIGNATURES, EXAMPLES])
    before, after = json.loads(output)
    assert min(before.values()) > 0
    assert after == before


@pytest.mark.slow
def test_it_compiles_the_kernels_of_plugins_too(spawn, tmp_path):
    write(tmp_path, {"mine.py": PLUGIN})
    process = spawn("compile", "--plugin", "mine.py")
    out, progress = process.communicate()
    assert (process.returncode, out[:15]) == (0, "All is compiled")
    assert "My kernel." in progress


@pytest.mark.slow
def test_a_warm_up_that_fails_is_named(spawn, tmp_path):
    write(tmp_path, {"mine.py": PLUGIN.replace("twice(1)", "1 / 0")})
    process = spawn("compile", "--plugin", "mine.py")
    assert "the warm-up 'mine' (from mine.py) raised ZeroDivisionError" in process.communicate()[1]
    assert process.returncode == 2
