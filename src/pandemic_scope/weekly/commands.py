"""``pscope forecast`` and ``pscope hub``."""

import argparse
import logging
from pathlib import Path
from typing import Any

from pandemic_scope.core.command import Parser, Result, add_command, add_group
from pandemic_scope.data.flags import files_of, options_of
from pandemic_scope.errors import UserError
from pandemic_scope.studies.command import add_study_flags, run_job

log = logging.getLogger(__name__)


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "forecast",
        _forecast,
        "forecast the coming weeks for every place in a table, or for a hub's round",
        "pscope forecast examples/simulated_admissions.csv",
        "pscope forecast --hub FluSight-forecast-hub --round 2025-01-11 --team MyTeam",
    )
    files = "counts or rates by week or day, and by place"
    add_study_flags(parser, files, counts=True, track=False, nargs="*")
    add = parser.add_argument
    add("--target", metavar="NAME", help="one of the table's targets or columns, or a name for it")
    add("--horizons", type=int, metavar="N", help="weeks to forecast, up to 8 (default: 4)")
    add("--as-of", metavar="DATE", help="use only what was known on that day")
    add(
        "--week-ends", metavar="DAY", help="sum daily counts up to this weekday (default: Saturday)"
    )
    add("--no-backtest", action="store_true", help="skip the test on the table's own past year")
    _add_model_flag(parser)
    add = parser.add_argument_group(
        "submitting to a hub (FILE then replaces its data)"
    ).add_argument
    add("--hub", type=Path, metavar="DIR", help="a clone of the hub")
    add("--round", metavar="DATE", help="the round's date, as in the names of its files")
    add("--team", metavar="NAME", help="TEAM or TEAM-MODEL")

    example = "pscope hub backtest FluSight-forecast-hub --season 2024-25"
    actions = add_group(commands, "hub", "check and score forecasts for a forecast hub", example)
    parser = add_command(
        actions,
        "validate",
        _validate,
        "check a submission against the hub's tasks.json",
        "pscope hub validate 2025-01-11-MyTeam-pscope.csv --hub FluSight-forecast-hub",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the submission")
    parser.add_argument("--hub", type=Path, required=True, metavar="DIR", help="a clone of the hub")

    summary = "forecast each round of a season from its own vintage, beside the hub's models"
    parser = add_command(actions, "backtest", _backtest, summary, example)
    add = parser.add_argument
    add("hub", type=Path, metavar="DIR", help="a clone of the hub")
    add("--season", required=True, metavar="S", help="such as 2024-25: October to September")
    add("--target", metavar="NAME", help="default: the first that the hub's baseline forecasts")
    _add_model_flag(parser)
    add("--baseline", metavar="MODEL", help="what scores are relative to (default: the hub's own)")
    add("--ensemble", metavar="MODEL", help="whose tasks are scored (default: the hub's own)")
    add("--until", metavar="DATE", help="score no week after this")
    add("--out", type=Path, metavar="DIR", help="for the report (default: under reports/)")
    tracking = "log a run to MLflow (default: yes)"
    add("--track", action=argparse.BooleanOptionalAction, default=True, help=tracking)


def _add_model_flag(parser: Parser) -> None:
    parser.add_argument(
        "--model",
        metavar="NAME",
        help="a registered version's number, champion, shipped, flat, trend, damped_trend,"
        " last_year or climatology (default: the project's champion, or else shipped)",
    )


def _forecast(arguments: argparse.Namespace) -> Result:
    if arguments.hub or arguments.round or arguments.team:
        return _submit(arguments)
    from pandemic_scope.weekly.api import forecast
    from pandemic_scope.weekly.command_config import CommandConfig

    files = files_of(arguments)
    return run_job(
        arguments,
        "forecast",
        CommandConfig,
        files,
        lambda config: forecast(
            files,
            arguments.target,
            4 if arguments.horizons is None else arguments.horizons,
            as_of=arguments.as_of,
            model=arguments.model,
            week_ends=arguments.week_ends,
            backtest=not arguments.no_backtest,
            overrides=arguments.overrides,
            **options_of(arguments),
        ).report(),
    )


def _submit(arguments: argparse.Namespace) -> Result:
    if missing := [name for name in ("hub", "round", "team") if not getattr(arguments, name)]:
        raise UserError(f"a submission needs --hub, --round and --team: give --{missing[0]}")
    for name in ("horizons", "as_of", "week_ends"):
        if getattr(arguments, name) is not None:
            raise UserError(f"leave out --{name.replace('_', '-')}: the hub's round settles it")
    from pandemic_scope.weekly.api import hub_submission
    from pandemic_scope.weekly.command_config import CommandConfig

    files = files_of(arguments, required=False)
    result = run_job(
        arguments,
        "submission",
        CommandConfig,
        files,
        lambda config: hub_submission(
            arguments.hub,
            arguments.round,
            arguments.team,
            arguments.target,
            source=files or None,
            model=arguments.model,
            overrides=arguments.overrides,
            **options_of(arguments),
        ).report(),
    )
    path = Path(result.data["out"], result.data["submission"])
    return Result({**result.data, "submission": str(path)}, f"{result.text}\nSubmit {path}")


def _validate(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.forecasting.hub.folder import Hub
    from pandemic_scope.forecasting.hub.validation import validate

    found = validate(arguments.file, Hub(arguments.hub))
    for warning in found.warnings:
        log.warning("warning: %s", warning)
    if not found.valid:
        raise UserError(str(found))
    data = {"valid": True, "round": found.round, "rows": found.rows, "warnings": found.warnings}
    return Result(data, str(found))


def _backtest(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.weekly.api import hub_backtest
    from pandemic_scope.weekly.command_config import CommandConfig

    return run_job(
        arguments,
        "hub backtest",
        CommandConfig,
        [arguments.hub],
        lambda config: hub_backtest(
            arguments.hub,
            arguments.season,
            arguments.target,
            model=arguments.model,
            baseline=arguments.baseline,
            ensemble=arguments.ensemble,
            until=arguments.until,
            overrides=arguments.overrides,
        ).report(),
    )
