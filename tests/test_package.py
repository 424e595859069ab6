"""xlrates as users get it: outside the checkout, without numba, and quick to start."""

import os
import subprocess
import sys

import pytest

from support.needs import ROOT, need, need_program

PIP = (sys.executable, "-m", "pip", "--quiet")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")
EVERY_EXAMPLE = """
import xlrates_udfs
for name, function in xlrates_udfs.registry.FUNCTIONS.items():
    result = getattr(xlrates_udfs, name)(*function.example.cells())
    assert function.example.agrees(result), (name, result)
"""


def run(*command, folder=None, path=None):
    environment = {**os.environ, "PYTHONPATH": str(path)} if path else None
    done = subprocess.run(
        list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder):
    """Installs into a folder of its own, which comes before the checkout on the path."""
    site = folder / "site"
    run(*PIP, "install", *OFFLINE, "--target", site, source)
    for package in ("xlrates", "xlrates_udfs", "xlrates_workbook"):
        code = f"import {package}; print({package}.__file__)"
        assert run(sys.executable, "-c", code, folder=folder, path=site).startswith(str(site))
    return site


@pytest.mark.slow
def test_from_a_wheel(tmp_path):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT)
    site = install(next(tmp_path.glob("*.whl")), tmp_path)
    top_level = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
    assert top_level == {"bin", "xlrates", "xlrates_udfs", "xlrates_workbook"}
    printed = run(next(site.glob("bin/xlrates*")), "workbook", folder=tmp_path, path=site)
    for name in ("VasicekPrice", "CIRYield", "MCShortRate", "MoroNormInv", "PortfolioVaR"):
        assert name in printed
    assert list(tmp_path.glob("*.xlsm"))


@pytest.mark.slow
def test_from_a_git_url(tmp_path):
    need_program("git")
    need((ROOT / ".git").exists(), "a git checkout")
    site = install(f"git+{ROOT.as_uri()}", tmp_path)
    run(next(site.glob("bin/xlrates*")), "addin", folder=tmp_path, path=site)
    assert (tmp_path / "xlrates.xlam").exists()


@pytest.mark.slow
def test_every_function_computes_without_numba_and_arch():
    run(
        sys.executable,
        "-c",
        "import sys; sys.modules.update(numba=None, arch=None)" + EVERY_EXAMPLE,
    )


def test_a_closed_form_price_loads_no_heavy_library():
    code = (
        "import sys, xlrates_udfs as u; u.VasicekPrice(.05, .1, .06, .01, 5); print(*sys.modules)"
    )
    loaded = set(run(sys.executable, "-c", code).split())
    assert "xlrates.shortrate" in loaded
    assert not loaded & {"numba", "scipy", "statsmodels"}


@pytest.mark.slow
def test_a_second_process_compiles_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_DEBUG_CACHE", "1")
    code = (
        "import xlrates_udfs as u; u.MCShortRate([['model', 'vasicek'], ['r0', .05], "
        "['kappa', .3], ['theta', .06], ['sigma', .01]], 5, 100_000, 1, 'scheme=euler')"
    )
    first, second = (run(sys.executable, "-c", code) for _ in range(2))
    assert first.count("data saved") == second.count("data loaded") > 1
    assert "data saved" not in second
