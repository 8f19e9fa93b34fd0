"""Run the manual's commands and the notebooks.

Both run in this process where they can, which spares each command many seconds of imports.
"""

import ast
import contextlib
import re
import shlex
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from pandemic_scope.cli.main import parse
from pandemic_scope.core.project import Project
from pandemic_scope.learning.pipeline import prepare_pipeline, run_stage
from pandemic_scope.learning.stages import STAGES
from support import BIN, REPO, run

# Commands run as written, followed by overrides that make the long ones small.
_SMALL = {
    "sweep": ["experiment=smoke", "search.trials=2", "refine.scenarios=0"],
    "hospital": ["study=hospital_example"],
    "flu": ["study=influenza_example"],
}


def _pscope(words):
    arguments = parse(words + _SMALL.get(words[0], []))
    if words[0] in ("app", "ui"):  # test_explorer.py starts them
        return ""
    if words[0] != "run":
        return arguments.handler(arguments).text
    # test_pipeline.py runs the stages through DVC.
    small = [*(f"{experiment}_smoke" for experiment in arguments.overrides), "model=xgboost"]
    task = prepare_pipeline(Project.find(), small)
    for stage in STAGES:
        run_stage(task, stage)
    return ""


def _command(program, *words):
    if program == "pscope":
        return _pscope(list(words))
    if program == "source":  # these tests' environment is the one that it would activate
        assert words == (".venv/bin/activate",)
        return ""
    extra = {
        ("make", "run"): [f"BIN={BIN}", "INSTALLED=", "ARGS=experiment=smoke"],
        ("make", "test"): [f"BIN={BIN}", "INSTALLED=", "ARGS=--version"],
        ("mlflow", "ui"): ["--help"],
    }
    return run(program, *words, *extra.get((program, *words), []), cwd=Path.cwd()).stdout


def run_page(page, folder):
    """Run every ``sh`` block of a Markdown page, and return what the commands printed."""
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    lines = "".join(blocks).replace("\\\n", "").splitlines()
    with contextlib.chdir(folder):
        return "\n".join(_command(*shlex.split(line, comments=True)) for line in lines)


def _notebook(name, folder):
    (folder / "notebooks").mkdir(exist_ok=True)
    return nbformat.read(REPO / "notebooks" / f"{name}.ipynb", as_version=4)


def run_cells(name, folder):
    """The value that each code cell would show."""
    cells, names, shown = _notebook(name, folder).cells, {}, []
    with contextlib.chdir(folder / "notebooks"):
        for cell in (cell for cell in cells if cell.cell_type == "code"):
            tree = ast.parse(cell.source)
            last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
            exec(compile(tree, name, "exec"), names)
            shown.append(last and eval(compile(ast.Expression(last), name, "eval"), names))
    return shown


def run_in_a_kernel(name, folder):
    notebook = _notebook(name, folder)
    NotebookClient(notebook, resources={"metadata": {"path": folder / "notebooks"}}).execute()
    return notebook
