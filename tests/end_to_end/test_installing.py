"""The installed package, in a new environment outside the checkout."""

import json
import sys
import sysconfig

import pytest

from support import run

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("sweeps")]

OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index", "--quiet")


def pip_of(folder):
    return folder / "python", "-m", "pip"


@pytest.fixture
def new_bin(tmp_path):
    """A new environment that borrows this one's libraries, but not its Pandemic Scope.

    Python does not follow the editable install's own .pth file in a folder that is added this way.
    """
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env", cwd=tmp_path)
    (site,) = (tmp_path / "env").glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(tmp_path / "env/bin/python", "-c", "import pandemic_scope.errors", cwd=tmp_path, status=1)
    return tmp_path / "env/bin"


def test_a_wheel_makes_a_project_that_does_the_main_job(checkout, new_bin, tmp_path):
    run(*pip_of(new_bin), "wheel", *OFFLINE, "--wheel-dir", tmp_path, checkout, cwd=tmp_path)
    run(
        *pip_of(new_bin),
        "install",
        *OFFLINE,
        "--ignore-installed",
        *tmp_path.glob("*.whl"),
        cwd=tmp_path,
    )
    run(new_bin / "pscope", "init", "study", cwd=tmp_path)
    study = tmp_path / "study"
    small = ("experiment=smoke", "model=xgboost", "refine.scenarios=0", "compare.baselines=[dummy]")
    metrics = json.loads(run(new_bin / "pscope", "run", *small, "--json", cwd=study).stdout)
    assert metrics["models"]["xgboost"]["r2"] > 0.85
    example = ("examples/simulated_outbreak.csv", "--origin", "Spain")
    assert "version 1" in run(new_bin / "pscope", "predict", *example, cwd=study).stdout


def test_a_git_url_makes_a_project_with_the_same_config(checkout, new_bin, tmp_path):
    source = f"git+{checkout.as_uri()}"
    run(*pip_of(new_bin), "install", *OFFLINE, "--ignore-installed", source, cwd=tmp_path)
    run(new_bin / "pscope", "init", "study", cwd=tmp_path)
    run("git", "diff", "--no-index", "--exit-code", checkout / "conf", "study/conf", cwd=tmp_path)
    stages = run("dvc", "stage", "list", "--all", "--fail", cwd=tmp_path / "study").stdout
    assert "register" in stages
    run(new_bin / "pscope", "stage", "configure", "--study", "hospital", cwd=tmp_path / "study")
    stages = run("dvc", "stage", "list", "--all", "--fail", cwd=tmp_path / "study").stdout
    assert "studies/hospital/dvc.yaml:plan" in stages
