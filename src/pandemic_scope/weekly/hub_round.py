"""Forecast one round of a hub, in its own dates and horizons."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pandemic_scope.data.messages import Messages
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.backtest import QUANTILES, Backtest
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.forecasting.history import WEEK
from pandemic_scope.forecasting.hub.folder import Hub, Question
from pandemic_scope.weekly.counts import SILENT_WEEKS, WeeklyCounts, week_label, weeks_after
from pandemic_scope.weekly.forecasters import MAX_HORIZONS, Chosen
from pandemic_scope.weekly.hub_data import newest_week
from pandemic_scope.weekly.outlook import Outlook, failure_warnings, forecast_weeks


def weeks_of_horizons(
    hub: Hub, question: Question, counts: WeeklyCounts, messages: Messages
) -> pd.Series:
    """The last day of each horizon that the hub takes in this round."""
    task, newest = question.task, newest_week(question, counts)
    offset = hub.days_to_horizon_zero(question)
    if offset is None:
        offset = (newest - question.date).days
        if task.date_id is None:
            offset = -(-offset % WEEK)
        if offset:
            messages.warn(
                "the hub has no forecasts to show what its horizons mean: horizon 0 was taken to"
                f" end {-offset} days before the round's date"
            )
    zero = question.date + pd.Timedelta(days=offset)
    if zero.weekday() != newest.weekday():
        raise UserError(
            f"the hub's weeks end on {zero.day_name()}, but those of the counts on"
            f" {newest.day_name()}"
        )
    horizons = sorted(int(text) for text in task.ids[str(task.horizon_id)].allowed)
    weeks = weeks_after(zero, pd.Series(horizons, horizons))
    if task.date_id:
        weeks = weeks[weeks.dt.strftime("%Y-%m-%d").isin(task.ids[task.date_id].allowed)]
    return weeks


def within_reach(weeks: pd.Series, known: WeeklyCounts) -> pd.Series:
    return weeks[weeks <= weeks_after(known.last_week, MAX_HORIZONS)]


def forecast_round(
    known: WeeklyCounts, weeks: pd.Series, forecasters: Mapping[str, Forecaster]
) -> pd.DataFrame:
    """A backtest's rows for the ``weeks``, under the hub's horizons."""
    coming = weeks[weeks > known.last_week]
    steps = list((coming - known.last_week).dt.days // WEEK)
    parts = [forecast_weeks(known, Backtest(forecasters, steps))] if steps else []
    parts += [_round_the_report(known, week, forecasters) for week in weeks.drop(coming.index)]
    made = pd.concat(parts, ignore_index=True)
    return made.assign(horizon=weeks.index[pd.Index(weeks).get_indexer(made["week"])])


def _round_the_report(
    known: WeeklyCounts, week: pd.Timestamp, forecasters: Mapping[str, Forecaster]
) -> pd.DataFrame:
    """A week that is already reported may yet be revised: its report, with a week's uncertainty."""
    made = forecast_weeks(known, Backtest(forecasters, [1]))
    reported = known.frame.reindex([week]).iloc[0].reindex(made["place"]).to_numpy()
    shift = np.nan_to_num(reported - made["q0.5"].to_numpy())
    made[QUANTILES] = np.maximum(made[QUANTILES].to_numpy() + shift[:, None], 0)
    return made.assign(week=week)


def round_outlook(
    hub: Hub, question: Question, known: WeeklyCounts, model: Chosen, messages: Messages
) -> Outlook:
    """The horizons still to come and any that are required, for the places that the hub takes."""
    task, newest = question.task, newest_week(question, known)
    weeks = weeks_of_horizons(hub, question, known, messages)
    is_required = weeks.index.astype(str).isin(task.ids[str(task.horizon_id)].required)
    wanted = weeks[(weeks > newest) | is_required]
    reached = within_reach(wanted, known)
    ending = f"the counts of {known.target} end on {week_label(known.last_week)}"
    if reached.empty or not weeks[is_required].isin(reached).all():
        raise UserError(
            f"{ending}, and round {question.date:%Y-%m-%d} asks for weeks that are over"
            f" {MAX_HORIZONS} beyond that"
        )
    warnings = known.warnings()
    if known.last_week < newest:
        warnings.append(f"{ending}: the newest week, {week_label(newest)}, is missing everywhere")
    if len(reached) < len(wanted):
        warnings.append(f"horizons after {reached.index[-1]} are too far ahead, and were left out")
    made = forecast_round(known, reached, model.with_flat())
    places = _places_to_send(question, known, warnings)
    made = made[(made["method"] == model.name) & made["place"].isin(places)]
    made = made.sort_values(["place", "horizon"], kind="stable")
    return Outlook(known, made, warnings + failure_warnings(known, made, model))


def _places_to_send(question: Question, known: WeeklyCounts, warnings: list[str]) -> Sequence[str]:
    places = known.frame.columns
    if question.task.place_id is None:
        if len(places) > 1:
            raise UserError(f"the hub takes one place, but the counts have {len(places)}")
        return list(places)
    choices = question.task.ids[question.task.place_id]
    if absent := [place for place in choices.required if place not in places]:
        raise UserError(
            f"the hub requires {known.listed(absent)}, with no counts of {known.target}"
        )
    is_listed = places.isin(choices.allowed)
    is_silent = known.is_silent() & ~places.isin(choices.required)
    if not (is_listed & ~is_silent).any():
        raise UserError(
            f"the counts are of {known.listed(places)}, but the hub's places are"
            f" {known.listed(choices.allowed)}"
        )
    for left_out, reason in (
        (places[~is_listed], "which the hub does not list"),
        (places[is_listed & is_silent], f"with no report in {SILENT_WEEKS} weeks"),
    ):
        if len(left_out):
            warnings.append(f"{known.target} is not sent for {known.listed(left_out)}, {reason}")
    return list(places[is_listed & ~is_silent])
