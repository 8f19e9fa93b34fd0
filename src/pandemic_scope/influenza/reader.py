"""Read weekly influenza counts: WHO FluNet in both of its layouts, CDC ILINet, or a plain table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import pandas as pd

from pandemic_scope.data import dating
from pandemic_scope.data.consistency import collapsed_rows
from pandemic_scope.data.counting import counting_of
from pandemic_scope.data.country_names import one_spelling
from pandemic_scope.data.days import DATE_ALIASES
from pandemic_scope.data.hints import Hints, ReadOptions
from pandemic_scope.data.inspection import Inspection, TableKind
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.periods import period_of
from pandemic_scope.data.reading import Reading, in_brief
from pandemic_scope.data.sources import Source, Sources, sources_of
from pandemic_scope.data.table import Layout, Table, column_key, read_table
from pandemic_scope.data.totals import find_totals, is_total_name
from pandemic_scope.data.weeks import Calendar
from pandemic_scope.errors import UserError
from pandemic_scope.influenza.counts import FluCounts
from pandemic_scope.influenza.places import PLACES, in_region, places_of

_COUNTS = ["count", "all_inf", "inf_all", "ilitotal", "positives", "cases", "new_cases"]
_POSITIVE_TESTS = {"all_inf", "inf_all", "positives"}
_VALUES = ["count", "patients"]
_LAYOUT = Layout(
    [dating.ANY_DATE, "|".join(_COUNTS)],
    DATE_ALIASES,
    [*PLACES, *dating.DATE_PARTS, "whoregion", "origin_source", "region_type", "total_patients"],
)
_BUSY_WEEK = 50  # a smaller count can drop to nothing by chance


def read_flu(
    sources: Sources,
    region: str | None = None,
    calendar: Calendar | None = None,
    **options: Unpack[ReadOptions],
) -> FluCounts:
    """``calendar`` is for a plain table. FluNet's is ISO, and ILINet's the CDC's."""
    hints = Hints(**options)
    if hints.counting == "rows":
        raise UserError(
            "--counts rows: influenza is not read from a line list. Give counts by week"
        )
    messages = Messages()
    read = [read_table(one, _LAYOUT, hints=hints, messages=messages) for one in sources_of(sources)]
    tables = [
        _by_week_number(dating.without_footer(one, column=one.first_of(["year"]))) for one in read
    ]
    files = in_brief([str(table.path) for table in tables])
    weeks, calendar = _weeks(tables, calendar, files)
    rows = pd.concat(map(_rows, tables, weeks), keys=range(len(tables)))
    rows["place"] = one_spelling(rows["place"], {})
    about_place = ["code", "group", "alias"]
    rows[about_place] = rows.groupby("place")[about_place].transform("first")
    _refuse_repeats(rows, tables)
    rows = in_region(rows, region, files)
    days = pd.Index(rows["day"])
    rows = _as_new_counts(_without_collapse(_sites_together(rows), messages), hints, messages)
    if rows["count"].isna().all():
        raise UserError(f"there is no count {f'of {region} ' if region else ''}in {files}")

    wide = _by_place(rows).dropna(axis=1, how="all")
    totals = find_totals(wide, region or "", messages)
    places = [place for place in rows["place"].unique() if place not in totals]
    headers = list(dict.fromkeys(table.headers[table.first_of(_COUNTS) or ""] for table in tables))
    unit = "positive tests" if set(map(column_key, headers)) <= _POSITIVE_TESTS else headers[0]
    if rows["patients"].notna().any():
        unit = "% of visits"
    origin = {"weekly counts": f"the column {' or '.join(headers)}"}
    details = [f"Weeks follow the {calendar.upper()} calendar."]
    reading = Reading(files, origin, days, places, totals, messages, details)
    return FluCounts(rows, calendar, reading, unit, region)


def _by_place(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="start", columns="place", values="count")


def _by_week_number(table: Table) -> Table:
    """A publisher's year and week come before any dates beside them, unless the user chose."""
    for pair in (["year", "week"], ["iso_year", "iso_week"], ["mmwr_year", "mmwr_week"]):
        others = set(dating.ANY_DATE.split("|")) - set(pair)
        if set(pair) <= set(table.cells) and not (
            table.hints and others & set(table.hints.columns)
        ):
            return replace(table, cells=table.cells.drop(columns=list(others), errors="ignore"))
    return table


def _weeks(
    tables: Sequence[Table], given: Calendar | None, files: str
) -> tuple[list[pd.DataFrame], Calendar]:
    def calendar_of(table: Table) -> Calendar | None:
        if dating.date_column(table) in ("iso_week", "mmwr_week") and not given:
            return None  # the header says
        return given or ("cdc" if "ilitotal" in table.cells else None)

    found = [dating.weeks_of(table, calendar_of(table)) for table in tables]
    calendars = {calendar for _, calendar in found}
    if len(calendars) > 1:
        raise UserError(
            f"{files} were read as a mix of ISO and CDC weeks. Read them one source at a time or,"
            " if they do share a calendar, name it with --calendar"
        )
    return [weeks for weeks, _ in found], calendars.pop()


def _rows(table: Table, weeks: pd.DataFrame) -> pd.DataFrame:
    count = table.first_of(_COUNTS) or ""
    columns = [count, *table.cells.columns.intersection(["total_patients"])]
    values = table.numbers(columns, counts=columns, missing=["x"])
    values = values.reindex(columns=[count, "total_patients"]).set_axis(_VALUES, axis=1)
    table.refuse(count, values["count"] < 0, "must be a count of 0 or more")
    if "total_patients" in table.cells:  # ILINet writes zeros for a week with no report
        values = values.where(values["patients"] > 0)

    is_numbered = dating.date_spelling(table) == "weeks"
    days = weeks["start"] + pd.Timedelta(days=6) if is_numbered else dating.row_dates(table)
    period = "weekly" if is_numbered or days.nunique() < 4 else period_of(days)
    if period == "monthly":
        raise UserError(f"{table.path} has a count for each month, and weekly counts are needed")
    if period == "irregular":
        table.messages.warn(
            f"{table.path} has irregular dates: each row was read as a week's count"
        )
    if period == "daily":
        table.messages.note(f"{table.path} has daily counts, which were summed over whole weeks")
    times = pd.DataFrame({"day": days, "site": table.cells.get("origin_source", "")})
    rows = pd.concat([weeks, times, places_of(table, times), values], axis=1)
    return rows.assign(is_daily=period == "daily")


def _refuse_repeats(rows: pd.DataFrame, tables: Sequence[Table]) -> None:
    time = rows["day"].where(rows["is_daily"], rows["start"])
    repeated = rows[rows[["place", "site"]].assign(time=time).duplicated()]
    if repeated.empty:
        return
    (number, line), row = next(repeated.iterrows())
    table = tables[number]
    when = f"{row['day']:%Y-%m-%d}" if row["is_daily"] else f"week {row['week']} of {row['year']}"
    problem = f"{table.path}, line {line}: {when} appears twice"
    if row["place"]:
        problem += f" for {row['place']}"
    if table.unread:
        problem += (
            f". If another column ({in_brief(table.unread)}) tells such rows apart, name it with"
            " --column place=HEADER, or choose among them with --where HEADER=TEXT"
        )
    raise UserError(problem)


def _sites_together(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each place and week. FluNet's current layout has one for each kind of site."""
    is_total = rows["site"].isin(list(filter(is_total_name, rows["site"].unique())))
    has_total = is_total.groupby([rows["place"], rows["start"]]).transform("any")
    rows = rows[is_total | ~has_total]
    rows = rows.assign(known_day=rows["day"].where(rows["count"].notna()))
    groups = rows.groupby(["place", "code", "year", "week", "start"])
    is_partial = groups["is_daily"].any() & (groups["known_day"].nunique() < 7)
    return groups[_VALUES].sum(min_count=1).mask(is_partial, axis=0).reset_index()


def _without_collapse(rows: pd.DataFrame, messages: Messages) -> pd.DataFrame:
    """Last weeks of 0 everywhere are reports not yet filled in. A lesser drop gets a warning."""
    wide = _by_place(rows).dropna(how="all")

    def collapse(counts: pd.Series) -> pd.Index:
        last = collapsed_rows(counts, kept=0.2)
        is_busy = len(last) and counts.drop(last).dropna().iloc[-1] >= _BUSY_WEEK
        return last if is_busy and last[0] in wide.index[-3:] else last[:0]

    blank = collapse(wide.sum(axis=1))
    if len(blank) and not wide.loc[blank].any(axis=None):
        messages.warn(
            f"the last {len(blank)} week(s) drop to 0, like reports that are not filled in yet, and"
            " were left out"
        )
        return rows.assign(count=rows["count"].mask(rows["start"].isin(blank)))
    if places := [place or "the file" for place in wide if len(collapse(wide[place]))]:
        messages.warn(
            f"the last counts of {in_brief(places)} drop by over four fifths. They were kept:"
            " remove them if those reports are not complete"
        )
    return rows


def _as_new_counts(rows: pd.DataFrame, hints: Hints, messages: Messages) -> pd.DataFrame:
    """Running totals may start again with each year or season."""
    wide = _by_place(rows)
    if (hints.counting or counting_of(wide)) != "cumulative":
        return rows
    if not hints.counting:
        messages.warn(
            "the counts seldom fall, so they were read as running totals; if they are each week's"
            " own, give --counts daily"
        )
    before = rows.groupby("place")[["count", "start"]].shift()
    new = (rows["count"] - before["count"]).where((rows["start"] - before["start"]).dt.days == 7)
    is_new_season = rows["count"] < before["count"] / 2
    return rows.assign(count=new.where(new >= 0).mask(is_new_season, rows["count"]))


def _inspect(sources: Sequence[Source], hints: Hints, region: str | None) -> Inspection:
    flu = read_flu(sources, region, **vars(hints))
    by_last_day = _by_place(flu.rows).shift(6, freq="D")
    return Inspection(flu.reading, {"weekly counts": by_last_day})


TABLE_KIND = TableKind("influenza", _inspect, is_general=True)
