"""The wheel and a scaffolded plugin, installed with pip in a scratch environment."""

import json
import site
import subprocess
import sys
import venv
import zipfile

import pytest

from helpers import ROOT


@pytest.mark.slow
def test_a_scaffolded_plugin_installs_passes_its_tests_and_solves(cli, tmp_path):
    def run(*words):
        return subprocess.run(
            words, cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout

    assert cli("new-plugin", "my-idea").exit_code == 0
    assert cli("new-plugin", "my-idea").exit_code == 2
    venv.create(tmp_path / "env")
    python = tmp_path / "env/bin/python"
    # The scratch environment borrows gpcore and its dependencies from this one.
    (packages,) = (tmp_path / "env/lib").glob("*/site-packages")
    (packages / "outer.pth").write_text(
        f"import site; site.addsitedir({site.getsitepackages()[0]!r})"
    )
    run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", "./my-idea")
    assert (packages / "my_idea").is_dir()
    assert "4 passed" in run(python, "-m", "pytest", "-p", "no:cacheprovider", "my-idea")
    components = (
        "my-idea-domain",
        "--heuristics",
        "my-idea-heuristic",
        "--open-list",
        "my-idea-list",
    )
    result = json.loads(run(python, "-m", "gpcore", "solve", *components, "--json"))
    assert result["status"] == "solved"
    assert "my-idea-heuristic --open-list my-idea-list" in result["options"]


def test_the_wheel_ships_every_package_and_no_other(tmp_path):
    build = ("wheel", "--no-index", "--no-deps", "--no-build-isolation", "-w", tmp_path, ROOT)
    subprocess.run([sys.executable, "-m", "pip", *build], check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    shipped = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name}
    packages = [ROOT / "gpcore", *ROOT.glob("plugins/gpcore_*"), *ROOT.glob("domains/gpcore_*")]
    files = [
        (p, f)
        for p in packages
        for f in p.rglob("*")
        if f.is_file() and "__pycache__" not in f.parts
    ]
    assert shipped == {file.relative_to(package.parent).as_posix() for package, file in files}


def test_kernels_work_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from gpcore.toolkit import kernel

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    assert kernel(lambda number: number + 1)(1) == 2
