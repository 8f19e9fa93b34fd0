"""The README, the tutorial and the notebooks, run."""

import json
import shutil

import pytest

from documents import run_cells, run_in_a_kernel, run_page
from support import REPO

pytestmark = pytest.mark.slow

on_the_smoke_run, on_the_tutorial = (pytest.mark.xdist_group(name) for name in ("smoke", "taught"))
NEED_NO_MODEL = ["curves", "discovery", "hospital", "influenza", "simulated_data", "weekly"]


@on_the_smoke_run
def test_the_readmes_commands_work(trained):
    printed = run_page(REPO / "README.md", trained)
    assert "Predicted world death toll" in printed
    assert (trained / "reports/fit/report.html").exists()


@on_the_tutorial
def test_the_tutorials_commands_work(taught):
    root, printed = taught
    assert "The world total cannot be validated" in printed
    fit = json.loads((root / "reports/fit/result.json").read_text())
    assert fit["intervals"]["alpha"][0] < 0.002 < fit["intervals"]["alpha"][1]


@pytest.mark.parametrize("name", NEED_NO_MODEL)
def test_a_notebook_runs_in_a_new_project(name, tmp_path):
    shutil.copytree(REPO / "examples", tmp_path / "examples")
    assert run_cells(name, tmp_path)[-1] is not None


@on_the_smoke_run
def test_the_notebook_on_runs_reads_the_store(trained):
    assert run_in_a_kernel("comparing_runs", trained).cells[-1].outputs


@on_the_tutorial
def test_the_realistic_notebook_runs(taught):
    assert run_cells("realistic", taught[0])[-1].shape == (6, 2)


def test_every_notebook_is_run_here_and_is_stored_without_outputs():
    notebooks = {path.stem: path.read_text() for path in REPO.glob("notebooks/*.ipynb")}
    assert notebooks.keys() == {*NEED_NO_MODEL, "comparing_runs", "realistic"}
    assert not any('"output_type"' in text for text in notebooks.values())
