"""``pscope run``, ``init`` and ``stage``."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.numbers import text_table
from pandemic_scope.core.subjects import study_folders, task_names
from pandemic_scope.errors import UserError
from pandemic_scope.learning.stages import STAGES

_STAGES = ["configure", *STAGES]


def add_commands(commands: Any) -> None:
    summary = "run the main pipeline, redoing only what has changed"
    parser = add_command(
        commands, "run", run, summary, "pscope run", "pscope run -m experiment=smoke seed=1,2"
    )
    parser.add_argument("-m", "--multirun", action="store_true", help="run each key=a,b in turn")
    summary = "print the composed config"
    parser = add_command(commands, "config", config, summary, "pscope config experiment=smoke")
    parser.add_argument("--study", choices=list(study_folders()), help="of this study instead")
    parser = add_command(
        commands, "init", init, "make a new project folder", "pscope init my-study"
    )
    parser.add_argument("directory", type=Path, help="a new or empty folder")
    summary = "run one stage of the pipeline, as dvc.yaml does"
    parser = add_command(commands, "stage", stage, summary, "pscope stage world")
    parser.add_argument("name", metavar="NAME", help=", ".join(_STAGES))
    pipeline = parser.add_mutually_exclusive_group()
    pipeline.add_argument("--study", choices=list(study_folders()), help="of studies/NAME instead")
    pipeline.add_argument("--task", choices=task_names(), help="of tasks/NAME instead")


def run(arguments: argparse.Namespace) -> Result:
    if not arguments.multirun:
        return _run_once(arguments.overrides)

    from pandemic_scope.core.config.compose import expand_multirun
    from pandemic_scope.learning.configure import command_task

    project = Project.find()
    jobs = expand_multirun(project.conf, arguments.overrides)
    for overrides in jobs:  # so that a mistake in the last does not wait until morning
        command_task(project, overrides)
    results = [_run_once(overrides) for overrides in jobs]
    runs = [{**result.data, "overrides": job} for job, result in zip(jobs, results, strict=True)]
    texts = [f"{' '.join(job)}\n{result.text}" for job, result in zip(jobs, results, strict=True)]
    return Result({**results[-1].data, "runs": runs}, "\n\n".join(texts))


def _run_once(overrides: list[str]) -> Result:
    from pandemic_scope.core.storage import read_json
    from pandemic_scope.learning.pipeline import reproduce

    task = reproduce(Project.find(), overrides)
    project = task.project
    metrics = read_json(project.reports / "metrics.json")
    scores = {**metrics["models"], f"baseline ({task.baseline_name})": metrics["baseline"]}
    for name, found in metrics.get("other_baselines", {}).items():
        scores[f"baseline ({name})"] = found
    kind = metrics.get("test_data", "simulated")
    lines = [
        f"On {metrics['n_test']:,} {kind} test examples, after training on {metrics['n_train']:,}:",
        text_table([{"model": name, **values} for name, values in scores.items()]),
        f"The report is {project.reports / 'report.html'}. Compare the runs with `pscope ui`.",
    ]
    return Result(metrics, "\n\n".join(lines))


def config(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.core.config.common import CommonConfig

    project = Project.find(required=False)
    composed: CommonConfig
    if arguments.study:
        from pandemic_scope.studies.pipeline import find_study
        from pandemic_scope.studies.study import command_config

        composed = command_config(
            find_study(project.of_study(arguments.study)).config, arguments.overrides
        )
    else:
        from pandemic_scope.learning.configure import command_task

        composed = command_task(project, arguments.overrides).config
    return Result(composed.plain(), composed.as_yaml().rstrip())


def init(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.cli.new_project import new_project

    new_project(arguments.directory, arguments.overrides)
    text = f"Made {arguments.directory}. Go there and run `pscope run`."
    return Result({"project": str(arguments.directory)}, text)


def stage(arguments: argparse.Namespace) -> Result:
    if arguments.overrides:
        raise UserError("a stage reads resolved.yaml: give overrides to `pscope run`")
    if arguments.study:
        from pandemic_scope.studies.pipeline import run_study_stage

        run_study_stage(arguments.name, Project.find().of_study(arguments.study))
    elif arguments.name in _STAGES:
        from pandemic_scope.learning import pipeline

        project = replace(Project.find(), task=arguments.task)
        if arguments.name == "configure":
            pipeline.configure(project)
        else:
            pipeline.run_stage(pipeline.resolved_task(project), arguments.name)
    else:
        raise UserError(f"there is no stage {arguments.name!r}, only {', '.join(_STAGES)}")
    return Result({"stage": arguments.name}, "")
