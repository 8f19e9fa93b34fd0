"""The influenza study: outbreaks, the season, its drivers, and their table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import pandas as pd

from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.weeks import middles
from pandemic_scope.errors import UserError
from pandemic_scope.influenza.config import InfluenzaConfig
from pandemic_scope.influenza.covariate import Covariate
from pandemic_scope.influenza.covariate_files import read_covariates
from pandemic_scope.influenza.reader import FluCounts, read_flu
from pandemic_scope.studies.study import Inputs, Study

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite

_NEARLY_WHOLE = 50  # the last week that a year must reach to count as over


def _last_whole_year(flu: FluCounts) -> int:
    year, week = flu.summed().dropna().index[-1]
    return int(year if week >= _NEARLY_WHOLE else year - 1)


def outbreaks(
    flu: FluCounts, covariates: Sequence[Covariate], test_year: int | None, config: InfluenzaConfig
) -> Report:
    """With no ``test_year``, the last year is tested, so that the outlook follows the last
    count.
    """
    from pandemic_scope.influenza.outbreaks import forecast_outbreaks
    from pandemic_scope.influenza.panel import Panel
    from pandemic_scope.influenza.reports.outbreaks import outbreaks_report

    settings = config.flu.outbreaks
    panel = Panel.of(
        flu, flu.summed().dropna().index[-1][0] if test_year is None else test_year, settings
    )
    report = outbreaks_report(
        forecast_outbreaks(panel, covariates, settings, config.seed), panel, config.seed
    )
    report.params |= settings.model_dump()
    return report


def season(
    flu: FluCounts,
    region: str | None,
    year: int | None,
    backtest: Sequence[int],
    config: InfluenzaConfig,
) -> Report:
    from pandemic_scope.influenza.reports.season import season_report
    from pandemic_scope.influenza.season import backtest_seasons, by_year, forecast_season
    from pandemic_scope.influenza.season_checks import check_season

    settings, years, places = config.flu.season, by_year(flu.summed()), list(flu.codes)
    forecast = forecast_season(
        years, _last_whole_year(flu) + 1 if year is None else year, settings, config.seed
    )
    earlier = backtest_seasons(years, backtest, settings, config.seed)
    checks = check_season(years.loc[forecast.year - 1].to_numpy(), settings, config.seed)
    name = region or (
        places[0] or "the file" if len(places) == 1 else f"{len(places)} places together"
    )
    report = season_report(
        forecast, checks, earlier, name, "% of visits" if flu.is_share else "positive tests"
    )
    report.params |= settings.model_dump()
    if missing := int(years.loc[forecast.year - 1].isna().sum()):
        report.warnings.append(
            f"{missing} week(s) of {forecast.year - 1} have no report, and were left out"
        )
    return report


def drivers(flu: FluCounts, covariates: Sequence[Covariate], config: InfluenzaConfig) -> Report:
    from pandemic_scope.influenza.drivers import (
        OUTCOMES,
        associations,
        country_seasons,
        usable,
    )
    from pandemic_scope.influenza.reports.drivers import drivers_report

    if not covariates:
        raise UserError(
            "drivers need --covariates: files of climate, physicians and so on, by country"
        )
    settings = config.flu.drivers
    seasons = country_seasons(flu, covariates, settings)
    if not usable(seasons):
        raise UserError(
            "no covariate is known for half of these seasons: check its places and years"
        )
    known = [name for name in OUTCOMES if seasons[name].notna().mean() > 0.5]
    report = drivers_report(
        seasons, {name: associations(seasons, name, settings, config.seed) for name in known}
    )
    report.params |= settings.model_dump()
    return report


def table(flu: FluCounts, covariates: Sequence[Covariate], by: Literal["week", "month"]) -> Report:
    rows = flu.monthly() if by == "month" else flu.rows.drop(columns="group")
    dates = rows["start"] + pd.Timedelta(days=14) if by == "month" else middles(rows["start"])
    added = pd.DataFrame({c.name: c.at(rows["code"], dates) for c in covariates}, rows.index)
    rows = rows.drop(columns=[] if flu.is_share else ["patients"])
    rows = rows.join(added.rename(columns=lambda name: f"{name}_2" if name in rows else name))
    report = Report(f"Influenza by {by}, in the {flu.calendar.upper()} calendar")
    report.summary = {
        "rows": len(rows),
        "places": len(flu.codes),
        "first": rows["start"].min(),
        "last": rows["start"].max(),
        "total": rows["count"].sum(),
        "known": rows.notna().mean().to_dict(),
    }
    report.table(
        f"{by}ly.csv has {len(rows):,} rows. The share of each column that is known:",
        rows.notna().mean().round(2).rename_axis("column").to_frame("known"),
    )
    report.files[f"{by}ly.csv"] = rows.reset_index(drop=True)
    return report


def _suites(inputs: Inputs) -> list["Suite"]:
    from pandemic_scope.influenza.checks import covariate_suite, flu_suite

    flu = read_flu(inputs["counts"])
    return [flu_suite(flu), *map(covariate_suite, read_covariates(inputs["covariates"]))]


def _region(inputs: Inputs, config: InfluenzaConfig) -> FluCounts:
    return read_flu(inputs["counts"]).of_region(config.region)


def _outbreaks(inputs: Inputs, config: InfluenzaConfig, year: int) -> Report:
    return outbreaks(_region(inputs, config), read_covariates(inputs["covariates"]), year, config)


def _season(inputs: Inputs, config: InfluenzaConfig) -> Report:
    first, last = config.backtest_years
    return season(
        _region(inputs, config), config.region, config.check_year, range(first, last + 1), config
    )


STUDY = Study(
    InfluenzaConfig,
    _suites,
    {
        "outbreaks": lambda inputs, config, _: _outbreaks(inputs, config, config.test_year),
        "check": lambda inputs, config, _: _outbreaks(inputs, config, config.check_year),
        "season": lambda inputs, config, _: _season(inputs, config),
        "drivers": lambda inputs, config, _: drivers(
            read_flu(inputs["counts"]), read_covariates(inputs["covariates"]), config
        ),
    },
    reads={"season": ["counts"]},
)
