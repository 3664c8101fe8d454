import gc
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import gpcore
from gpcore.cli import app

os.environ["GPCORE_STRICT"] = "1"  # A member's fault is an error, also in the processes of tests.

gc.set_threshold(200_000)  # As in the command: tests make many objects, and little garbage.

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def ctrl_c():
    """A shell starts background jobs with Ctrl-C ignored, and gpcore would leave it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def plugins():
    return gpcore.Plugins()


@pytest.fixture(scope="session")
def benchmarks():
    if not os.environ.get("GPCORE_BENCHMARKS"):
        pytest.skip("GPCORE_BENCHMARKS does not name the folder of benchmark files")
    return Path(os.environ["GPCORE_BENCHMARKS"]).absolute()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)

    return run


@pytest.fixture
def spawn(tmp_path):
    """Start a command as a process of its own, which ends with the test at the latest."""
    started = []

    def start(*words, module="gpcore", **environment):
        command = [sys.executable, "-m", module, *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(
            subprocess.Popen(command, cwd=tmp_path, env=os.environ | environment, **pipes)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
