"""A hub's observations: where they are kept, and which of them teams had in a round."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.data.table import Layout, read_table
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.history import WEEK
from pandemic_scope.forecasting.hub.folder import Hub, Question
from pandemic_scope.forecasting.hub.rules import Target
from pandemic_scope.weekly.counts import WeeklyCounts
from pandemic_scope.weekly.reader import read_weekly

_DAY = pd.Timedelta(days=1)
_SUFFIXES = (".csv", ".parquet")
_STEM = 4  # the letters by which "hosp" and "hospital" are one word


def hub_counts(
    hub: Hub, questions: Sequence[Question], own: Sequence[Source], hints: Hints, messages: Messages
) -> dict[str, WeeklyCounts]:
    """The counts of each target that has any: from the user's ``own`` tables, or the hub's."""
    first, names = questions[0], [question.target.name for question in questions]
    targets = [question.target for question in hub.questions(f"{first.date:%Y-%m-%d}")]
    week_ends = None
    if first.task.date_id:
        week_ends = pd.Timestamp(first.task.ids[first.task.date_id].allowed[0]).day_name()
    if not own:
        hints = replace(hints, counting=hints.counting or "daily")
    found: dict[str, WeeklyCounts] = {}
    for sources in [own] if own else ([source] for source in _target_data(hub)):
        try:
            read = read_weekly(sources, None, None, week_ends, hints, messages)
        except UserError as error:
            if own or not isinstance(sources[0], Path) or sources[0].stem == "time-series":
                raise
            messages.note(f"a file of the hub was passed over: {error}")
            continue
        for counts in read:
            name = counts.target
            if not counts.names_its_target and name not in names:
                clue = f"{name_of(sources[0]).stem} {name}"
                name = names[0] if own and len(names) == 1 else _likeliest(clue, targets, names)
            if name in names:
                names_of_places = counts.names or _place_names(hub, counts.frame.columns)
                found.setdefault(name, replace(counts, target=name, names=names_of_places))
        if len(found) == len(names):
            break
    if not found:
        where = name_of(own[0]) if own else hub.folder / "target-data"
        raise UserError(f"{where} has no observations of {' or '.join(map(repr, names))}")
    return found


def _target_data(hub: Hub) -> list[Source]:
    """The standard time series, and then any files that the hub has named in its own way."""
    others = [
        path
        for path in sorted((hub.folder / "target-data").glob("*"))
        if path.suffix in _SUFFIXES and not re.search("oracle|time-series", path.stem)
    ]
    return [*_standard(hub, "time-series"), *others]


def _standard(hub: Hub, name: str) -> list[Source]:
    stem = hub.folder / "target-data" / name
    if stem.is_dir():
        from hubdata.connect_target_data import TargetType, connect_target_data

        kind = TargetType.TIME_SERIES if name == "time-series" else TargetType.ORACLE_OUTPUT
        try:
            return [connect_target_data(hub.folder.resolve(), kind).to_table().to_pandas()]
        except (RuntimeError, ValueError) as error:
            raise UserError(f"cannot read {stem}: {error}") from error
    return [path for suffix in _SUFFIXES if (path := stem.with_suffix(suffix)).is_file()]


def _place_names(hub: Hub, places: pd.Index) -> dict[str, str]:
    try:
        path = hub.folder / "auxiliary-data" / "locations.csv"
        cells = read_table(path, Layout(["location_name"])).cells
    except UserError:  # a hub need not have the file
        return {}
    codes = max(cells, key=lambda column: cells[column].isin(places).sum())
    return dict(zip(cells[codes], cells["location_name"], strict=True))


def _likeliest(clue: str, targets: Sequence[Target], wanted: Sequence[str]) -> str:
    """For a file that names no target: the one that shares most words with the file's name."""

    def stems(text: str) -> set[str]:
        return {word[:_STEM] for word in re.findall("[a-z]+", text.casefold())}

    def fit(target: Target) -> tuple[int, bool]:
        return len(
            stems(clue) & stems(f"{target.name} {target.description}")
        ), target.name in wanted

    return max(targets, key=fit).name


def final_values(hub: Hub, counts: WeeklyCounts) -> pd.DataFrame:
    """What forecasts are scored against: the hub's oracle output, or else its newest vintage."""
    for source in _standard(hub, "oracle-output"):
        table = read_table(source, Layout(["oracle_value"]))
        rows = table.cells
        if "target" in rows:
            rows = rows[rows["target"] == counts.target]
        if "output_type" in rows:
            rows = rows[~rows["output_type"].isin(["pmf", "cdf"])]
        if not rows.empty:
            hints = Hints("daily", decimal=".")
            return read_weekly([rows], None, None, None, hints, Messages())[0].frame
    return counts.frame


def listed_rounds(hub: Hub, target: str | None) -> pd.DataFrame:
    """auxiliary-data/rounds.csv, if there is one: by round, the ``as_of`` that teams had."""
    path = hub.folder / "auxiliary-data" / "rounds.csv"
    listed = pd.DataFrame(columns=["as_of", "season"], index=pd.DatetimeIndex([]))
    if not path.is_file():
        return listed
    table = read_table(path, Layout(["reference_date|origin_date|round_id|round", "as_of"]))
    dates = table.dates(table.first_of(["reference_date", "origin_date", "round_id"]) or "round")
    listed = table.cells.assign(as_of=table.dates("as_of")).set_axis(pd.DatetimeIndex(dates))
    if target and "target" in listed:
        listed = listed[listed["target"] == target]
    return listed[~listed.index.duplicated()].reindex(columns=["as_of", "season"])


def newest_week(question: Question, counts: WeeklyCounts) -> pd.Timestamp:
    """The newest week that teams expect to have: the last to end before the round opens."""
    if not isinstance(counts.last_week, pd.Timestamp):
        raise UserError(f"the counts of {counts.target!r} need dates to be sent to a hub")
    eve = question.rules.window(question.date)[0] - _DAY
    return eve - _DAY * ((eve - counts.last_week).days % WEEK)


def known_in_round(question: Question, counts: WeeklyCounts, listed: pd.DataFrame) -> WeeklyCounts:
    """The counts that teams had. Without vintages, the final counts of the weeks that they had."""
    expected, date = newest_week(question, counts), f"{question.date:%Y-%m-%d}"
    if len(counts.vintages) < 2:
        known = replace(counts, vintages={}).through(expected)
        if known.frame.empty:
            raise UserError(f"the counts of {counts.target!r} start after round {date}")
        return known
    deadline = listed["as_of"].get(question.date)
    if deadline is None:
        deadline = question.rules.window(question.date)[1]
        # When a holiday holds the data up, the hub waits for them, though not to the round's date.
        with_it = (day for day, frame in counts.vintages.items() if frame.index[-1] >= expected)
        published = min(with_it, default=deadline)
        if deadline < published < question.date:
            deadline = published
    if deadline < min(counts.vintages):
        raise UserError(f"no vintage of {counts.target!r} is as early as round {date}")
    return counts.published_by(deadline)
