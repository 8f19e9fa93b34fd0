"""Check a submission against a hub's rules, naming the lines that break them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.data.table import Layout, Table, read_table
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.history import WEEK
from pandemic_scope.forecasting.hub.folder import Hub, Question
from pandemic_scope.forecasting.hub.output_checks import Problem, check_output, problems_at
from pandemic_scope.forecasting.hub.rules import ISO_DATE, OUTPUT_COLUMNS, ModelTask, RoundRules

_FILE_NAME = re.compile(rf"({ISO_DATE})-\w+-\w+\.\w+")
_MOST_SHOWN = 20


@dataclass
class Validation:
    """The header is line 1, in a Parquet file or a DataFrame too."""

    file: Path
    rows: int
    round: str | None = None
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return not self.problems

    def __str__(self) -> str:
        if self.valid:
            return f"{self.file} passes the rules of round {self.round}: {self.rows:,} rows"
        lines = [f"{self.file} breaks the hub's rules:", *map(str, self.problems[:_MOST_SHOWN])]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"and {len(self.problems) - _MOST_SHOWN} more problems")
        return "\n  ".join(lines)


def validate(source: Source, hub: Hub) -> Validation:
    table = read_table(source, Layout(["output_type|output_type_id|value"]))
    cells = table.cells.rename(columns=table.headers)
    if not isinstance(source, Path) or source.suffix != ".csv":
        cells = cells.apply(lambda column: column.str.removesuffix(" 00:00:00"))
    found = Validation(name_of(source), len(cells))
    found.round = _round_of(cells, found.file, hub)
    rules = hub.rules_of(found.round)
    found.problems += _check_columns(table, rules)
    if found.problems:
        return found
    if isinstance(source, Path):
        _check_file(found, rules)
    if rules.round_id:
        dates = cells[rules.round_id]
        message = f"{rules.round_id} is {{}}, but the file is for the round of {found.round}"
        found.problems += problems_at(dates != found.round, message, dates)
        cells = cells[dates == found.round]

    # A row belongs to the group of tasks that finds the fewest faults in it.
    faults = [_faults(cells, task, rules) for task in rules.tasks]
    owners = np.argmin(
        [_weighted(fault, t) for fault, t in zip(faults, rules.tasks, strict=True)], 0
    )
    for number, task in enumerate(rules.tasks):
        rows, fault = cells[owners == number], faults[number][owners == number]
        for name in fault:
            message = f"{name} {{}} is not allowed{_allowed(task, name)}"
            found.problems += problems_at(fault[name], message, rows[name])
        if rows.empty:
            _check_absent(found, task, rules)
        else:
            found.problems += _check_dates(rows[~fault.any(axis=1)], task, rules, hub, found.round)
            found.problems += _check_task(rows, task, rules)
    return found


def _round_of(cells: pd.DataFrame, file: Path, hub: Hub) -> str:
    """The round that most rows are for or, where they name none, that the file is named for."""
    columns = {rules.round_id for rules in hub.rules} & set(cells)
    named = [date for column in columns for date in cells[column].value_counts().index]
    for name in [*named, *filter(file.name.startswith, hub.rounds)]:
        if name in hub.rounds:
            return name
    if named:
        column = min(map(str, columns))
        raise UserError(
            f"{file}, line {cells.index[0]}: {column} {cells[column].iloc[0][:60]!r} is not a round"
            f" of this hub, whose rounds run from {hub.rounds[0]} to {hub.rounds[-1]}"
        )
    if column := hub.rules[0].round_id or "":
        raise UserError(f"{file} has no column {column}")
    raise UserError(f"{file} must have a name that starts with its round, as {hub.rounds[-1]}")


def _check_columns(table: Table, rules: RoundRules) -> Iterator[Problem]:
    wanted, present = [*rules.task_ids, *OUTPUT_COLUMNS], list(table.headers.values())
    if table.delimiter != ",":
        yield Problem([1], f"cells must be separated by commas, not by {table.delimiter!r}")
    if missing := [name for name in wanted if name not in present]:
        yield Problem([1], f"the header lacks {', '.join(missing)}")
    if extra := [name for name in present if name not in wanted]:
        yield Problem([1], f"the hub has no column {', '.join(extra)[:200]}")


def _check_file(found: Validation, rules: RoundRules) -> None:
    if found.file.suffix.removeprefix(".") not in rules.file_formats:
        found.problems.append(Problem([], f"the hub takes only {', '.join(rules.file_formats)}"))
    if found.file.suffix == ".csv":
        # Our reader copes with a title or with UTF-16, but a hub's does not.
        with found.file.open("rb") as file:
            if b"output_type" not in file.readline():
                found.problems.append(Problem([1], "the file must start with its header, in UTF-8"))
    named = _FILE_NAME.fullmatch(found.file.name)
    if named and rules.round_id and named[1] != found.round:
        message = f"the file is named for {named[1]}, but its {rules.round_id} is {found.round}"
        found.problems.append(Problem([2], message))
    if not named:
        found.warnings.append(
            f"the hub will want the name {found.round}-TEAM-MODEL{found.file.suffix}"
        )


def _faults(cells: pd.DataFrame, task: ModelTask, rules: RoundRules) -> pd.DataFrame:
    """For each cell, whether this group of tasks refuses it."""
    faults = {
        name: ~task.ids[name].accepts(cells[name])
        if name in task.ids
        else ~cells[name].isin(["", "NA"])
        for name in rules.task_ids
    }
    return pd.DataFrame(faults).assign(output_type=~cells["output_type"].isin(list(task.outputs)))


def _weighted(faults: pd.DataFrame, task: ModelTask) -> pd.Series:
    """The target says more of where a row belongs than all of its other cells."""
    return faults.sum(axis=1) + faults.shape[1] * faults[list(task.targets[0].keys)].any(axis=1)


def _allowed(task: ModelTask, name: str) -> str:
    if name == "output_type":
        return f": give {' or '.join(task.outputs)}"
    allowed = task.ids[name].allowed if name in task.ids else []
    if not allowed:
        return ": leave it empty for this target"
    return f": the hub has {', '.join(allowed[:6])}{', ...' if len(allowed) > 6 else ''}"


def _free_ids(task: ModelTask, rules: RoundRules) -> list[str]:
    """The task ids that do not follow from the round and the others."""
    derived = {rules.round_id, task.date_id if task.horizon_id else None, *rules.derived_ids}
    return [name for name, choices in task.ids.items() if choices.allowed and name not in derived]


def _check_absent(found: Validation, task: ModelTask, rules: RoundRules) -> None:
    if rules.round_id and found.round not in task.ids[rules.round_id].allowed:
        return
    is_asked = [bool(task.ids[name].required) for name in _free_ids(task, rules)]
    if any(is_asked) and any(output.is_required for output in task.outputs.values()):
        message = f"there is no forecast of {task.targets[0].name!r}, which the hub asks for"
        # Where every place is optional, hubs accept a file that has none.
        if all(is_asked):
            found.problems.append(Problem([], message))
        else:
            found.warnings.append(message)


def _check_dates(
    rows: pd.DataFrame, task: ModelTask, rules: RoundRules, hub: Hub, name: str
) -> list[Problem]:
    target = task.targets[0]
    if rows.empty or not (task.date_id and task.horizon_id and task.round_id and target.is_weekly):
        return []
    date, weeks = pd.Timestamp(name), pd.to_datetime(rows[task.date_id])
    days = WEEK * rows[task.horizon_id].astype(float)
    offset = hub.days_to_horizon_zero(Question(date, rules, task, target))
    if offset is None:  # the rows must at least agree with each other
        offset = ((weeks - date).dt.days - days).mode().iloc[0]
    expected = date + pd.to_timedelta(days + offset, unit="D")
    message = f"{task.date_id} is {{}}, but {task.horizon_id} {{}} of this round ends on {{}}"
    details = rows[task.date_id], rows[task.horizon_id], expected.astype(str)
    return problems_at(weeks != expected, message, *details)


def _check_task(rows: pd.DataFrame, task: ModelTask, rules: RoundRules) -> Iterator[Problem]:
    ids = _free_ids(task, rules) or [rules.task_ids[0]]
    rows = rows.assign(**{name: task.ids[name].spelled(rows[name]) for name in ids})
    for kind, output in task.outputs.items():
        yield from check_output(rows[rows["output_type"] == kind], ids, kind, output)
    required_types = [kind for kind, output in task.outputs.items() if output.is_required]
    yield from _check_required(rows, ids, "output_type", required_types)
    for name in ids:
        others = [other for other in ids if other != name]
        yield from _check_required(rows, others, name, task.ids[name].required)


def _check_required(
    rows: pd.DataFrame, ids: list[str], column: str, required: Sequence[str]
) -> Iterator[Problem]:
    """Wherever the ``ids`` agree, ``column`` must take every required value."""
    if not required:
        return
    for key, group in rows.groupby(ids, sort=False) if ids else [((), rows)]:
        present = set(group[column].unique())
        if missing := [value for value in required if value not in present]:
            where = ", ".join(f"{name} {value}" for name, value in zip(ids, key, strict=True))
            message = f"{where or 'the file'} lacks the required {column} {', '.join(missing)}"
            yield Problem(list(group.index), message)
