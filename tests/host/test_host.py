"""As a library, gpcore leaves its host alone, and keeps within what the machine grants."""

import asyncio
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpcore
from gpcore.host import resources
from helpers import wait_for, write

MB = 2**20


def signalling(number):
    """A domain plugin that sends this process a signal while `solve` loads it."""

    def domain():
        os.kill(os.getpid(), number)
        time.sleep(0.1)
        return gpcore.Plugins().get("domain", "triangular-sum")()

    return domain


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGINT, signal.SIGTERM])
def test_an_event_loop_still_gets_its_signals(number):
    async def main():
        called = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(number, called.set)
        assert gpcore.solve(signalling(number), preset="paper").status == "solved"
        await asyncio.wait_for(called.wait(), 30)

    with asyncio.Runner() as runner:
        runner.get_loop().run_until_complete(main())


def test_sigterm_ends_a_script():
    script = (
        "import gpcore, os, time\nwith gpcore.limits(): os.kill(os.getpid(), 15); time.sleep(9)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGTERM


def test_a_limit_stops_python_code_in_another_thread():
    deadline = time.monotonic() + 30

    def endless():
        while time.monotonic() < deadline:
            pass
        raise AssertionError("not stopped")

    with ThreadPoolExecutor(1) as thread:
        result = thread.submit(gpcore.solve, endless, time_limit=0.2).result()
    assert (result.status, result.notes[0]) == ("limit", "The time limit was reached.")


CGROUPS_2 = {
    "proc/self/cgroup": "0::/job/step\n",
    "sys/fs/cgroup/job/memory.max": f"{900 * MB}\n",
    "sys/fs/cgroup/job/memory.current": f"{850 * MB}\n",
    "sys/fs/cgroup/job/memory.stat": f"anon 5\ninactive_file {50 * MB}\n",
    "sys/fs/cgroup/job/cpu.max": "50000 100000\n",
    "sys/fs/cgroup/job/step/memory.max": "max\n",
    "sys/fs/cgroup/job/step/cpu.max": "max 100000\n",
}
CGROUPS_1 = {
    "proc/self/cgroup": "5:memory:/job\n4:cpu,cpuacct:/job\n",
    "sys/fs/cgroup/memory/job/memory.limit_in_bytes": f"{900 * MB}\n",
    "sys/fs/cgroup/memory/job/memory.usage_in_bytes": f"{800 * MB}\n",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    "sys/fs/cgroup/cpu/job/cpu.cfs_quota_us": "100000\n",
    "sys/fs/cgroup/cpu/job/cpu.cfs_period_us": "100000\n",
}


@pytest.mark.parametrize("files", [CGROUPS_1, CGROUPS_2])
def test_the_defaults_are_what_the_control_group_has_left(tmp_path, monkeypatch, files):
    for name, text in files.items():
        write((tmp_path / name).parent, {(tmp_path / name).name: text})
    monkeypatch.setattr(resources, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(6), raising=False)
    assert resources.thread_count(None) == 1
    with pytest.raises(gpcore.Stopped, match="memory limit"), gpcore.limits() as watchdog:
        assert watchdog.ceiling_mb - watchdog.memory_mb() == pytest.approx(90, abs=10)
        ballast = b"x" * 200 * MB
        wait_for(lambda: not ballast)


def test_cached_files_count_as_free_also_while_they_are_in_use(tmp_path, monkeypatch):
    stat = {"sys/fs/cgroup/job/memory.stat": f"anon 5\nactive_file {800 * MB}\ninactive_file 0\n"}
    for name, text in (CGROUPS_2 | stat).items():
        write((tmp_path / name).parent, {(tmp_path / name).name: text})
    monkeypatch.setattr(resources, "_ROOT", tmp_path)
    assert list(resources.cgroup_memory()) == [850 * MB]
