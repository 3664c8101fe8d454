import json
import socket
import sys

import pytest

import gpcore
from gpcore_cluster import dispatcher
from helpers import EXAMPLES, ROOT

UNSOLVABLE = {"source": "sorting", "preset": "paper", "lines": 6}


@pytest.fixture
def cluster(spawn, monkeypatch, plugins):
    """A scheduler's address, and two worker processes. Slices are short, so there are many."""
    gpcore.solve("triangular-sum", preset="paper", plugins=plugins)
    monkeypatch.setattr(dispatcher, "SLICE_WORK", 2_000_000)

    def start(*words):
        quiet = {"DASK_LOGGING__DISTRIBUTED": "critical"}
        return spawn(*words, module="dask_process", PYTHONPATH=str(ROOT / "tests"), **quiet)

    address = start().stdout.readline().strip()
    workers = [start(address) for _ in range(2)]
    assert all(worker.stdout.readline().startswith("tcp://127.0.0.1") for worker in workers)
    return address, workers


def killing(worker):
    """A progress callback that kills a worker once the search is well under way."""

    def on_progress(progress):
        if progress.expanded > 3000:
            worker.kill()

    return on_progress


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


def test_a_lost_worker_changes_no_count(cluster, plugins):
    address, (worker, _) = cluster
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


def test_a_lost_worker_loses_no_solution(cluster, plugins):
    address, (worker, _) = cluster
    result = gpcore.solve(
        "select", preset="paper", cluster=address, on_progress=killing(worker), plugins=plugins
    )
    assert worker.poll() == -9
    assert gpcore.validate(result.program, gpcore.load("select", plugins=plugins)).valid


def test_a_stopped_cluster_search_resumes_and_a_missing_plugin_is_named(cluster, plugins, tmp_path):
    def stop(progress):
        if progress.expanded > 3000:
            raise gpcore.Stopped("interrupted")

    options = UNSOLVABLE | {"checkpoint": tmp_path / "c", "plugins": plugins}
    assert gpcore.solve(**options, cluster=cluster[0], on_progress=stop).status == "interrupted"
    assert gpcore.solve(**options).expanded == gpcore.solve(**UNSOLVABLE, plugins=plugins).expanded

    def only_here(batch):
        return batch.distance

    with pytest.raises(gpcore.PluginError, match=r"a worker lacks a plugin.*'only-here'"):
        gpcore.solve(**UNSOLVABLE, heuristics=[only_here], cluster=cluster[0], plugins=plugins)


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
