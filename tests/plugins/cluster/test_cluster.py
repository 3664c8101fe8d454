import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

import gpcore
from gpcore_cluster import dispatcher
from gpcore_cluster.worker import Job, work_on
from helpers import (
    EXAMPLES,
    ROOT,
    counting_expansions,
    heuristic_plugin,
    install,
    lists,
    saved_count,
    wait_for,
    write,
)

UNSOLVABLE = {"source": "sorting", "preset": "paper", "lines": 6}


def start_dask(spawn, *words, path=""):
    """A scheduler, or with its address a worker: the process and its own address."""
    places = os.pathsep.join(filter(None, [str(ROOT / "tests/support"), str(path)]))
    process = spawn(
        *words, module="dask_process", PYTHONPATH=places, DASK_LOGGING__DISTRIBUTED="critical"
    )
    return process, process.stdout.readline().strip()


@pytest.fixture
def cluster(spawn, monkeypatch, plugins):
    """A scheduler's address, and the processes: two workers, then itself. Slices are short."""
    gpcore.solve("triangular-sum", preset="paper", plugins=plugins)
    monkeypatch.setattr(dispatcher, "SLICE_WORK", 2_000_000)

    scheduler, address = start_dask(spawn)
    workers, addresses = zip(*(start_dask(spawn, address) for _ in range(2)), strict=True)
    assert all(one.startswith("tcp://127.0.0.1") for one in addresses)
    return address, [*workers, scheduler]


def killing(worker):
    """A progress callback that kills a worker once the search is well under way."""

    def on_progress(progress):
        if progress.expanded > 3000:
            worker.kill()

    return on_progress


@pytest.mark.slow
def test_the_cluster_finds_programs_and_exhausts_like_one_process(cluster, plugins):
    address, _ = cluster
    alone, together = (
        gpcore.solve(**UNSOLVABLE, cluster=where, plugins=plugins) for where in (None, address)
    )
    assert (together.status, together.expanded, together.evaluated) == (
        "exhausted",
        alone.expanded,
        alone.evaluated,
    )
    for source in ("corridor", EXAMPLES / "ferry/train"):
        found = gpcore.solve(source, cluster=address, plugins=plugins).program
        assert gpcore.validate(found, gpcore.load(source, plugins=plugins)).valid


@pytest.mark.slow
def test_a_lost_worker_changes_no_count(cluster, plugins):
    address, (worker, *_) = cluster
    alone = gpcore.solve(**UNSOLVABLE, plugins=plugins)
    together = gpcore.solve(
        **UNSOLVABLE, cluster=address, on_progress=killing(worker), plugins=plugins
    )
    assert worker.poll() == -9
    assert (together.status, together.expanded, together.evaluated) == (
        "exhausted",
        alone.expanded,
        alone.evaluated,
    )


@pytest.mark.slow
def test_a_lost_worker_loses_no_solution(cluster, plugins):
    address, (worker, *_) = cluster
    result = gpcore.solve(
        "select", preset="paper", cluster=address, on_progress=killing(worker), plugins=plugins
    )
    assert worker.poll() == -9
    assert gpcore.validate(result.program, gpcore.load("select", plugins=plugins)).valid


@pytest.mark.slow
def test_a_stopped_cluster_search_resumes_and_a_missing_plugin_is_named(cluster, plugins, tmp_path):
    def stop(progress):
        if progress.expanded > 3000:
            raise gpcore.Stopped("interrupted")

    options = UNSOLVABLE | {"checkpoint": tmp_path / "c", "plugins": plugins}
    assert gpcore.solve(**options, cluster=cluster[0], on_progress=stop).status == "interrupted"
    whole, saved = gpcore.solve(**UNSOLVABLE, plugins=plugins).expanded, saved_count(tmp_path / "c")
    with counting_expansions() as resumed:
        assert gpcore.solve(**options).expanded == whole
    assert sum(resumed) == whole - saved < whole

    def only_here(batch):
        return batch.distance

    with pytest.raises(gpcore.PluginError, match=r"a worker lacks a plugin.*'only-here'"):
        gpcore.solve(**UNSOLVABLE, heuristics=[only_here], cluster=cluster[0], plugins=plugins)


@pytest.mark.slow
def test_local_starts_its_own_workers(spawn):
    process = spawn("solve", "reverse", "--cluster", "local", "--json")
    assert json.loads(process.communicate()[0])["status"] == "solved"


def test_an_unreachable_scheduler_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr("gpcore_cluster.CONNECT_SECONDS", 1)
    with socket.socket() as ours:  # Bound by us and not listening, so it refuses.
        ours.bind(("127.0.0.1", 0))
        result = cli("solve", "reverse", "--cluster", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert result.exit_code == 2
    assert "cannot reach a Dask scheduler at tcp://127.0.0.1:" in result.stderr


def test_a_missing_extra_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli("solve", "reverse", "--cluster", "local")
    assert result.exit_code == 2
    assert "needs the extra 'cluster'" in result.stderr


LANGUAGE = """import gpcore, numpy
class Mine:
    def __init__(self, space):
        texts = {{"swap(i, j)", "swap(j, k)", "inc(i)", "dec(i)", "inc(k)", "dec(k)", "{}"}}
        lines = (gpcore.parse_program(f"0. {{text}}\\n1. end").instructions[0] for text in texts)
        self.instructions = space.vocabulary(lines)
    def allowed(self, programs, lines):
        return numpy.ones((len(programs), len(self.instructions)), bool)
@gpcore.hookimpl
def gpcore_languages():
    return [Mine]
"""


@pytest.mark.slow
def test_workers_follow_an_edited_plugin_whose_instructions_come_from_a_set(
    cluster, tmp_path, monkeypatch
):
    monkeypatch.setattr(dispatcher, "SLICE_WORK", 1)
    problem, options = (
        lists([([1, 2, 3], [1, 3, 2])]),
        {"preset": "paper", "lines": 5, "pointers": 3},
    )
    for instruction, status in (("dec(j)", "exhausted"), ("inc(j)", "solved")):
        write(tmp_path, {"mine.py": LANGUAGE.format(instruction)})
        plugins = gpcore.Plugins([tmp_path / "mine.py"])
        result = gpcore.solve(
            problem, language="mine", cluster=cluster[0], plugins=plugins, **options
        )
        assert result.status == status


@pytest.mark.parametrize("loss", ["scheduler", "task"])
@pytest.mark.slow
def test_a_failed_cluster_leaves_a_checkpoint_and_blames_no_plugin(
    cluster, plugins, tmp_path, monkeypatch, loss
):
    from distributed import Future, KilledWorker

    def give_up(_):
        raise KilledWorker("task", SimpleNamespace(address="there"), 3)

    def fail(progress):
        if progress.expanded > 3000 and loss == "task":
            monkeypatch.setattr(Future, "result", give_up)
        elif progress.expanded > 3000:
            cluster[1][-1].kill()

    monkeypatch.setattr("gpcore_cluster.CONNECT_SECONDS", 2)
    options = UNSOLVABLE | {"checkpoint": tmp_path / "c", "plugins": plugins}
    with pytest.raises(gpcore.InputError, match=r"^the cluster has failed"):
        gpcore.solve(**options, cluster=cluster[0], on_progress=fail)
    assert saved_count(tmp_path / "c") > 3000
    assert gpcore.solve(**options).expanded == gpcore.solve(**UNSOLVABLE, plugins=plugins).expanded


@pytest.mark.slow
def test_ctrl_c_while_local_workers_start_is_quiet(tmp_path):
    words = ("solve", "sorting", "--lines", "14", "--cluster", "local")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-m", "gpcore", *words], process_group=0, **pipes
    ) as process:
        try:
            wait_for(lambda: len(psutil.Process(process.pid).children()) > 1)
            time.sleep(0.2)
            os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
            assert "Traceback" not in process.communicate(timeout=100)[1]
        finally:
            process.kill()
    assert process.returncode == 130


@pytest.mark.slow
def test_a_cluster_without_workers_says_so_and_one_without_a_scheduler_too(spawn):
    scheduler, address = start_dask(spawn)
    search = spawn(
        "solve", "reverse", "--preset", "paper", "--cluster", address, "--time-limit", 30
    )
    assert "the cluster has no worker" in next(one for one in search.stderr if "Compil" not in one)
    scheduler.kill()
    (line,) = search.stderr.read().splitlines()
    assert (search.wait(), "the cluster has failed" in line) == (2, True)


@pytest.mark.slow
def test_a_worker_with_another_version_of_a_plugin_is_refused(spawn, tmp_path):
    for version in (1, 2):
        install(tmp_path / f"v{version}", version, heuristic_plugin("batch.distance"))
    _, address = start_dask(spawn)
    start_dask(spawn, address, path=tmp_path / "v1")
    options = ["--preset", "paper", "--heuristics", "mine", "--cluster", address]
    search = spawn("solve", "triangular-sum", *options, PYTHONPATH=str(tmp_path / "v2"))
    assert re.search(r"mine is 2 .* here, but 1 .* on a worker", search.communicate()[1])


def test_a_worker_with_another_gpcore_is_refused():
    job = Job(b"", (), (), (("gpcore", "0.0.1"),))
    with pytest.raises(gpcore.PluginError, match=r"gpcore is 0\.0\.1 here, but .* on a worker"):
        work_on(job, {}, 1)


@pytest.mark.slow
def test_a_local_cluster_needs_no_guard_in_a_script(tmp_path):
    script = "import gpcore\nprint(gpcore.solve('reverse', preset='paper', cluster='local').status)"
    write(tmp_path, {"script.py": script})
    command = [sys.executable, tmp_path / "script.py"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (result.stdout, result.stderr) == ("solved\n", "")


SHORT_OF_MEMORY = """
from concurrent.futures import Future
import gpcore
from gpcore_cluster.dispatcher import Dispatcher

class Mine:
    workers = 1
    def __init__(self, address):
        assert address == "far"
    def submit(self, *_):
        future = Future()
        future.set_exception(MemoryError())
        return future
    def dispatcher(self, turns, component):
        return Dispatcher(turns, self, component)
    def close(self):
        pass

@gpcore.hookimpl
def gpcore_executors():
    return [Mine]
"""


def test_a_plugins_executor_is_chosen_by_name_and_a_worker_out_of_memory_is_a_limit(cli, tmp_path):
    write(tmp_path, {"mine.py": SHORT_OF_MEMORY})
    options = ["--plugin", "mine.py", "--cluster", "mine:far", "--checkpoint", "c.npz"]
    result = cli("solve", "reverse", "--preset", "paper", *options)
    assert (result.exit_code, "memory limit" in result.stdout) == (3, True)
    assert (tmp_path / "c.npz").exists()
