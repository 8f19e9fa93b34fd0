"""Forecast each round of a hub's season from its own vintage, beside the hub's models."""

import re
from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from pandemic_scope.core.progress import progress_bar
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.forecasting.hub.folder import Hub, Question
from pandemic_scope.forecasting.hub.rules import ISO_DATE
from pandemic_scope.forecasting.hub.scoring import (
    as_cases,
    shared_scores,
)
from pandemic_scope.weekly import hub_data
from pandemic_scope.weekly.counts import WeeklyCounts
from pandemic_scope.weekly.forecasters import FLAT, Chosen
from pandemic_scope.weekly.hub_round import forecast_round, weeks_of_horizons, within_reach
from pandemic_scope.weekly.hub_scores import HubBacktest

_FIRST_MONTH = 10  # a season runs from October to September
_PAUSE = pd.Timedelta(weeks=12)  # a week first published this late fell in a pause of reporting


class Season:
    """One target of a hub over one season: its rounds, their vintages, and the truth."""

    def __init__(self, hub: Hub, name: str, target: str | None, baseline: str | None) -> None:
        self.hub, self.messages = hub, Messages()
        self.name, rounds = _rounds_of(hub, name)
        self.baseline = _hub_model(hub, baseline, "baseline")
        if self.baseline:
            rounds = [name for name in rounds if name in hub.files(self.baseline)]
        if not rounds:
            raise UserError(f"{self.baseline} has no forecasts for {self.name}")
        first = self._first_question(rounds[-1], target)
        self.target = first.target.name
        self.counts = hub_data.hub_counts(hub, [first], [], Hints(), self.messages)[self.target]
        self.listed = hub_data.listed_rounds(hub, self.target)
        self.questions = []
        for name in rounds:
            with suppress(UserError):  # a target may have been added during the season
                self.questions += hub.questions(name, self.target)[:1]

    def _first_question(self, name: str, target: str | None) -> Question:
        """Of the target that was named, or else of the first that the baseline forecasts."""
        questions = self.hub.questions(name, target)
        for question in questions if self.baseline and len(questions) > 1 else []:
            if not self.hub.quantile_rows(str(self.baseline), question, [name]).empty:
                return question
        return questions[0]

    def weeks(self, question: Question) -> pd.Series:
        """The horizons that are scored: those that end after the newest week that teams have."""
        weeks = weeks_of_horizons(self.hub, question, self.counts, self.messages)
        return weeks[weeks > hub_data.newest_week(question, self.counts)]

    def forecast(self, forecasters: Mapping[str, Forecaster]) -> pd.DataFrame:
        parts, skipped = [], []
        with progress_bar("Backtesting", len(self.questions), "rounds") as bar:
            for question in self.questions:
                bar.update()
                try:
                    known = hub_data.known_in_round(question, self.counts, self.listed)
                except UserError:
                    known = None
                if known is None or (weeks := within_reach(self.weeks(question), known)).empty:
                    skipped.append(f"{question.date:%Y-%m-%d}")
                else:
                    parts.append(
                        forecast_round(known, weeks, forecasters).assign(origin=question.date)
                    )
        if not parts:
            raise UserError(f"the hub has no data of {self.target!r} for the rounds of {self.name}")
        if skipped:
            self.messages.warn(f"{len(skipped)} rounds have no recent data, the first {skipped[0]}")
        if len(self.counts.vintages) < 2:
            self.messages.warn(
                "the hub keeps no vintages, so the rounds were forecast from revised data: that is"
                " an edge that its teams did not have"
            )
        return pd.concat(parts, ignore_index=True).drop(columns=["place", "week"])

    def submitted(self) -> list[pd.DataFrame]:
        """The forecasts of each of the hub's models that has any."""
        rounds, found = [f"{question.date:%Y-%m-%d}" for question in self.questions], []
        with progress_bar("Reading forecasts", len(self.hub.models), "models") as bar:
            for model in self.hub.models:
                try:
                    rows = self.hub.quantile_rows(model, self.questions[0], rounds)
                    found.append(as_cases(rows, model, self.target))
                except UserError as error:
                    self.messages.warn(f"{model} was left out: {error}")
                bar.update()
        return [cases for cases in found if not cases.empty]

    def truth(self, until: pd.Timestamp | None) -> pd.DataFrame:
        """A row for each task that is scored, with its ``true`` value."""
        final = hub_data.final_values(self.hub, self.counts).loc[:until]
        sums = [place for place in final if place in self.counts.totals or place == "US"]
        if sums and len(sums) < final.shape[1]:
            final = final.drop(columns=sums)
            self.messages.note(f"{self.counts.listed(sums)}, a sum of other places, is not scored")
        weeks = pd.concat({question.date: self.weeks(question) for question in self.questions})
        if paused := [week for week in sorted(set(weeks)) if _was_paused(week, self.counts)]:
            weeks = weeks[~weeks.isin(paused)]
            self.messages.note(
                f"the weeks from {paused[0]:%Y-%m-%d} to {paused[-1]:%Y-%m-%d} are not scored:"
                " reporting had paused, and they were first published months later"
            )
        true = final.reindex(weeks).set_axis(weeks.index.set_names(["origin", "horizon"]))
        return true.rename_axis(columns="region").stack().dropna().rename("true").reset_index()


def backtest_season(
    season: Season, model: Chosen, ensemble: str | None, until: pd.Timestamp | None
) -> HubBacktest:
    forecasters, submitted = model.with_baselines(), season.submitted()
    theirs = [cases["method"].iloc[0] for cases in submitted]
    named, ensemble = ensemble, _hub_model(season.hub, ensemble, "ensemble")
    if named and named not in theirs:
        raise UserError(f"{named} has no quantiles of {season.target!r} in {season.name}")
    ensemble = ensemble if ensemble in theirs else None
    baseline = season.baseline if season.baseline in theirs else FLAT
    if baseline == FLAT:
        season.messages.warn("the hub has no baseline for this target: scores are relative to flat")
    forecasts = pd.concat([season.forecast(forecasters), *submitted], ignore_index=True)
    scores = shared_scores(forecasts.merge(season.truth(until)), str(baseline), ensemble)
    if not (scores["method"] == model.name).any():
        raise UserError(f"no week of {season.name} has both a forecast and an observation yet")
    if hindsight := model.hindsight(season.questions[0].date):
        season.messages.warn(hindsight)
    return HubBacktest(
        hub=season.hub.name,
        season=season.name,
        target=season.target,
        model=model.name,
        description=model.description,
        baseline=str(baseline),
        ensemble=ensemble,
        hub_models=theirs,
        scores=scores,
        names=season.counts.names,
        notes=season.messages.notes,
        warnings=[*model.warnings, *season.messages.warnings],
    )


def _was_paused(week: pd.Timestamp, counts: WeeklyCounts) -> bool:
    days = [day for day, frame in counts.vintages.items() if frame.index[-1] >= week]
    return bool(days) and min(counts.vintages) < week and days[0] - week > _PAUSE


def _hub_model(hub: Hub, name: str | None, kind: str) -> str | None:
    if name is not None and name not in hub.models:
        raise UserError(f"--{kind}: the hub has no model {name!r}.{suggestion(name, hub.models)}")
    return name or hub.own_model(kind)


def _rounds_of(hub: Hub, season: str) -> tuple[str, list[str]]:
    """The season's name as 2024-25, and its rounds."""
    seasons: dict[str, list[str]] = {}
    for name in hub.rounds:
        if re.fullmatch(ISO_DATE, name):
            year = int(name[:4]) - (int(name[5:7]) < _FIRST_MONTH)
            seasons.setdefault(f"{year}-{(year + 1) % 100:02}", []).append(name)
    listed = hub_data.listed_rounds(hub, None)["season"].dropna()
    for name, rounds in listed.groupby(listed):
        seasons[name] = sorted(set(rounds.index.strftime("%Y-%m-%d")) & set(hub.rounds))
    asked = re.sub(r"^(\d{4})[-/_](?:\d\d)?(\d\d)$", r"\1-\2", season.strip())
    if asked not in seasons:
        raise UserError(f"the hub has no season {season!r}, only {', '.join(seasons)}")
    return asked, seasons[asked]
