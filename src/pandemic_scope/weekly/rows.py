"""Bring every layout of a table to one form: a row for each target, place, day and vintage."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.data.dating import row_dates, without_footer
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.reading import in_brief
from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.data.table import NoSuchColumnError, Table, column_key
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.weekly import columns
from pandemic_scope.weekly.counts import ONE_PLACE
from pandemic_scope.weekly.places import places_of

KEY = ["target", "place", "part", "day", "as_of"]
MAX_VALUES = 10_000_000
_UNNAMED = "value"
_NOT_REPORTED = ["x"]  # as ILINet writes it
_COUNTED = re.compile("cases|confirmed|deaths|admissions|hospitali|count")


@dataclass(frozen=True)
class Rows:
    """``frame`` has the ``KEY``, and each row's ``value``, ``name`` and ``line``."""

    table: Table
    frame: pd.DataFrame
    headers: dict[str, str]  # for each target, what its values stand under; empty if nothing says


def read_rows(source: Source, target: str | None, hints: Hints, messages: Messages) -> Rows:
    if hints.counting == "rows":
        return _tallied(source, target, hints, messages)
    try:
        return _rows_of(columns.open_table(source, hints, messages), target)
    except NoSuchColumnError as no_values:
        try:
            return _tallied(source, target, hints, messages)
        except UserError:
            raise no_values from None


def _tallied(source: Source, target: str | None, hints: Hints, messages: Messages) -> Rows:
    """A table with no column to forecast, such as a line list, as the reader of cases counts it."""
    files = CaseFiles([source], hints, needed=())
    tally = pd.concat([files.counts(region).as_table() for region in files.regions])
    series = f"new_{target if target in files.series else files.series[0]}"
    table = columns.open_table(tally.filter(["region", "date", "day", series]), Hints(), messages)
    for note in files.messages.notes:
        messages.note(note)
    for warning in files.messages.warnings:
        messages.warn(warning)
    return _rows_of(replace(table, path=name_of(source)), target)


def _rows_of(table: Table, target: str | None) -> Rows:
    if "target" in table.cells:
        table.refuse("target", table.cells["target"] == "", "must name a target")
        table = _only_target(table, target)
    _check_size(table, 1)
    found = _dates_across(table) if columns.has_dates_across(table) else _dates_down(table, target)
    if target is None or len(found.headers) > 1 or "target" in table.cells:
        return found
    return Rows(
        found.table, found.frame.assign(target=target), {target: next(iter(found.headers.values()))}
    )


def _check_size(table: Table, per_row: int) -> None:
    if len(table.cells) * per_row > MAX_VALUES:
        raise UserError(
            f"{table.path} has over {MAX_VALUES:,} values: keep some with --target or --where"
        )


def _only_target(table: Table, target: str | None) -> Table:
    if target is None:
        return table
    targets = list(table.distinct("target")[1])
    same = [name for name in targets if name.casefold() == target.casefold()]
    if not same:
        hint = suggestion(target, targets, 0.8) or f" It has {', '.join(map(repr, targets[:9]))}."
        raise UserError(f"--target: {table.path} has no target {target!r}.{hint}")
    return table.only(table.cells["target"].isin(same))


def _dates_down(table: Table, target: str | None) -> Rows:
    table = without_footer(table)
    labels = _labels(table).assign(day=row_dates(table))
    numeric, textual = columns.other_columns(table)
    places = places_of(table, textual, labels.drop(columns="line"))
    names = columns.value_columns(table, numeric, target, places is not None)
    _check_size(table, len(names))
    headers = [table.headers[name] for name in names]
    counted = [name for name in names if _COUNTED.search(name) and not re.search("rate|per", name)]
    values = table.numbers(names, counts=counted, missing=_NOT_REPORTED).to_numpy()
    if places is not None:
        labels = labels.join(places)
    rows = _melted(labels, values)
    across = pd.array(headers, dtype=str).take(np.tile(np.arange(len(names)), len(labels)))
    if places is None and len(names) > 1:
        if unused := [table.headers[name] for name in textual]:
            table.messages.warn(
                f"{table.path}: each column is a place, but for {in_brief(unused)}, with text"
            )
        return _named(table, rows.assign(place=across), _UNNAMED, "")
    if len(names) == 1:
        return _named(table, rows, _UNNAMED if headers[0].isdecimal() else headers[0], headers[0])
    if "target" in table.cells:
        raise UserError(
            f"{table.path}: say which column to forecast, as --column value={headers[0]}"
        )
    return Rows(table, rows.assign(target=across), dict(zip(headers, headers, strict=True)))


def _dates_across(table: Table) -> Rows:
    dates = table.dated_columns()
    _check_size(table, len(dates))
    rest = replace(table, cells=table.cells.drop(columns=dates.index))
    labels = _labels(table)
    places = places_of(rest, columns.other_columns(rest)[1], labels.drop(columns="line"))
    if places is not None:
        labels = labels.join(places)
    rows = _melted(labels, table.numbers(list(dates.index)).to_numpy())
    rows["day"] = np.tile(dates.to_numpy(), len(labels))
    if "country_region" not in table.cells:
        return _named(table, rows, _UNNAMED, "")
    # JHU's files hold running totals, and only their names say of what.
    counted = re.search("deaths|recovered", column_key(table.path.name))
    return _named(table, rows, counted[0] if counted else "cases", "cumulative")


def _labels(table: Table) -> pd.DataFrame:
    labels = pd.DataFrame({"line": table.cells.index}, table.cells.index)
    labels["target"] = table.cells.get("target", "")
    labels["as_of"] = table.dates("as_of") if "as_of" in table.cells else pd.NaT
    return labels


def _melted(labels: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
    if "place" not in labels:
        labels = labels.assign(place=ONE_PLACE, part="", name="")
    if values.shape[1] > 1:
        labels = labels.take(np.arange(len(labels)).repeat(values.shape[1]))
    return labels.reset_index(drop=True).assign(value=values.ravel())


def _named(table: Table, rows: pd.DataFrame, target: str, header: str) -> Rows:
    if "target" in table.cells:
        return Rows(table, rows, dict.fromkeys(table.distinct("target")[1], header))
    return Rows(table, rows.assign(target=target), {target: header})
