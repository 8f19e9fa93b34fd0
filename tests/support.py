"""Small worlds and tables for the tests, and ways to run the real commands."""

import json
import os
import socket
import subprocess
import sysconfig
import time
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope.cli.main import main
from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.core.project import Project
from pandemic_scope.epi.world.model import World
from pandemic_scope.learning.configure import make_task
from pandemic_scope.learning.examples import Examples

REPO = Path(__file__).parent.parent
EXAMPLE = REPO / "examples" / "simulated_outbreak.csv"
CASES = REPO / "examples" / "simulated_cases.csv"
BIN = Path(sysconfig.get_path("scripts"))


def make_world(populations, flows):
    codes = np.array([f"C{chr(65 + i)}X" for i in range(len(populations))])
    flows = np.array(flows, float)
    countries = pd.DataFrame(
        {
            "code": codes,
            "name": [f"Land {code}" for code in codes],
            "population": np.array(populations, float),
            "arrivals": flows.sum(axis=0) * 365,
            "departures": flows.sum(axis=1) * 365,
        }
    )
    origin, destination = np.nonzero(flows)
    links = {"origin": codes[origin], "destination": codes[destination]}
    return World(countries, pd.DataFrame({**links, "people_per_day": flows[origin, destination]}))


def small_world():
    """A hub, two neighbours, and an island that sends more people a day than it gets back."""
    flows = [[0, 9000, 4000, 30], [8000, 0, 500, 0], [5000, 700, 0, 0], [400, 0, 0, 0]]
    return make_world([5e7, 2e7, 8e6, 9000], flows)


def scenario(**changes):
    row = {"scenario": 0, "origin": "CBX", "r0": 4.0, "recovery_days": 10.0, "mortality_rate": 0.05}
    return pd.DataFrame([{**row, "n_closed": 0, "react_time": 5, **changes}])


def toy_examples(n, seed):
    """A toll that is a smooth function of two features, beside one that is noise."""
    rng = np.random.default_rng(seed)
    features = pd.DataFrame(rng.random((n, 3)), columns=["a", "b", "noise"])
    return Examples(features, (1e9 * features["a"] * (1 + features["b"])).to_numpy())


def study_defaults(kind, *overrides):
    return kind.compose(REPO / "conf", overrides)


def environment(**extra):
    return {**os.environ, "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", **extra}


def run(*command, cwd, status=0, **extra):
    done = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        env=environment(**extra),
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == status, f"{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done


def commit_all(folder):
    run("git", "config", "user.name", "test", cwd=folder)
    run("git", "config", "user.email", "test@example.invalid", cwd=folder)
    run("git", "add", "--all", cwd=folder)
    run("git", "commit", "--quiet", "--allow-empty", "--message", "Snapshot", cwd=folder)
    return run("git", "rev-parse", "HEAD", cwd=folder).stdout.strip()


def wait_until(condition, process=None, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert process is None or process.poll() is None, "the process ended first"
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Cli:
    """Runs ``pscope`` in this process, which saves importing the stack again."""

    def __init__(self, capfd):
        self._capfd = capfd

    def _call(self, arguments):
        self._capfd.readouterr()
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, self._capfd.readouterr()

    def text(self, *arguments):
        status, output = self._call(arguments)
        assert status == 0, output.err
        return output.out

    def json(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def error(self, *arguments):
        """The message of a command that must fail as a user's mistake."""
        status, output = self._call(arguments)
        assert (status, output.out) == (2, ""), output.err
        return output.err


def store_of(root):
    """A plain MLflow client and all its runs. Unlike ``pscope``, it tidies nothing on opening."""
    from mlflow import MlflowClient

    uri = root if isinstance(root, str) else f"sqlite:///{root}/mlflow.db"
    client = MlflowClient(uri, registry_uri=uri)
    return client, client.search_runs(
        [client.get_experiment_by_name("pandemic-scope").experiment_id]
    )


def of_kind(runs, kind):
    return [run for run in runs if run.data.tags["kind"] == kind]


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def compose_config(*overrides):
    """The checked config of whichever task the overrides choose."""
    return make_task(Project(REPO), compose_content(REPO / "conf", overrides)).config
