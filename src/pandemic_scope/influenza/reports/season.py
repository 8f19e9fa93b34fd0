"""The report of how big an influenza season will be."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report, flattened
from pandemic_scope.forecasting.quantiles import band
from pandemic_scope.influenza.season import (
    MASS,
    ORIGINAL,
    SERFLING,
    VARIANT,
    SeasonForecast,
)
from pandemic_scope.influenza.season_checks import Checks
from pandemic_scope.influenza.seasons import YEAR

_COLOURS = {VARIANT: style.BLUE, ORIGINAL: style.ORANGE, SERFLING: style.GREEN}


def season_report(
    forecast: SeasonForecast,
    checks: Checks,
    earlier: Sequence[SeasonForecast],
    name: str,
    unit: str,
) -> Report:
    report, scores = Report(f"Influenza in {name}, {forecast.year}: {unit}"), forecast.scores()
    posterior = pd.DataFrame(
        band(forecast.posterior.to_numpy(), MASS), forecast.posterior.columns.rename("parameter")
    )
    alerts = {model: forecast.alerts(model) for model in (VARIANT, ORIGINAL)}
    report.params = {"region": name, "year": forecast.year}
    report.metrics = {
        f"{model}_peak": peak["size"]["median"] for model, peak in forecast.peaks.items()
    } | flattened(scores.to_dict("index"))
    report.summary = {
        **report.params,
        "weeks": forecast.bands[VARIANT].index,
        "bands": {model: frame.to_dict("list") for model, frame in forecast.bands.items()},
        "peak": forecast.peaks,
        "alerts": alerts,
        "scores": scores.to_dict("index"),
        "priors": checks.priors.model_dump(),
        "posterior": posterior.to_dict("index"),
        "prior_checks": checks.prior_checks.to_dict("index"),
        "bayes_factors": {f"{power:g}": factor for power, factor in checks.bayes_factors.items()},
        "sensitivity": checks.sensitivity.to_dict("index"),
    }
    peaks = pd.DataFrame(
        {
            f"{model}, {what}": its
            for model, peak in forecast.peaks.items()
            for what, its in peak.items()
        }
    ).T
    report.table(
        "The peak, from earlier years only, with 95% highest-density intervals:",
        peaks.rename_axis("model"),
    )
    if len(scores):
        later = forecast.observed[YEAR:]
        report.say(
            f"The highest count reported so far is {np.nanmax(later):,.6g}, in week"
            f" {np.nanargmax(later) + 1}."
        )
        report.table("Against the reported weeks:", scores)
    for model, sides in alerts.items():
        for side, weeks in sides.items():
            if weeks:
                report.say(
                    f"Alert: the count was {side} the {model} model's band in week(s)"
                    f" {', '.join(map(str, weeks))}."
                )
    report.figure("forecast", "Medians and 95% bands.", _forecast_figure(forecast, unit))
    if earlier:
        _add_backtest(report, earlier, unit)

    report.heading("Checks of the original model")
    if not checks.prior_checks["share_below"].between(0.025, 0.975).all():
        report.warnings.append(
            f"the original model's priors make {forecast.year - 1} look unlikely: see the prior"
            " checks"
        )
    report.table(
        f"What the priors expect of {forecast.year - 1}:", checks.prior_checks, detail=True
    )
    report.table("The parameters after that year:", posterior, detail=True)
    factors = pd.Series(checks.bayes_factors, name="Bayes factor").rename_axis("power").to_frame()
    report.table("Each power of the sine, against the configured one:", factors)
    report.table(
        "The peak's size when one prior is made twice as wide:", checks.sensitivity, detail=True
    )
    report.figure(
        "priors",
        f"The prior's 95% band, against {forecast.year - 1}.",
        _prior_figure(forecast, checks, unit),
    )
    report.files["bands.csv"] = pd.concat(forecast.bands, names=["model"])
    return report


def _add_backtest(report: Report, forecasts: Sequence[SeasonForecast], unit: str) -> None:
    by_year = pd.concat(
        {forecast.year: forecast.scores() for forecast in forecasts}, names=["year"]
    )
    weighted = (
        by_year.drop(columns="weeks")
        .mul(by_year["weeks"], axis=0)
        .groupby("model", sort=False)
        .sum()
    )
    overall = weighted.div(by_year["weeks"].groupby("model").sum(), axis=0).loc[weighted.index]
    report.summary["backtest"] = overall.to_dict("index")
    report.metrics |= flattened(overall.to_dict("index"), "backtest.")
    report.heading("Each year from the years before it")
    report.table(f"Over the weeks of {forecasts[0].year} to {forecasts[-1].year}:", overall)
    report.table("By year:", by_year, detail=True)
    figure, (panel,) = style.panels(width=10.5)
    time = np.concatenate([forecast.year + np.arange(YEAR) / YEAR for forecast in forecasts])
    for model in (VARIANT, ORIGINAL):
        style.draw_band(
            panel,
            time,
            pd.concat(forecast.bands[model] for forecast in forecasts),
            _COLOURS[model],
            model,
        )
    style.draw_points(
        panel, time, np.concatenate([forecast.observed[YEAR:] for forecast in forecasts])
    )
    panel.set_ylabel(unit)
    panel.locator_params(axis="x", integer=True)
    style.in_people(panel.yaxis)
    report.figure("backtest", "Medians and 95% bands.", style.finish(figure))


def _forecast_figure(forecast: SeasonForecast, unit: str) -> Figure:
    figure, axes = style.panels(3, width=3.7)
    top = 1.05 * np.nanmax(
        [*forecast.observed, *(frame["upper"].max() for frame in forecast.bands.values())]
    )
    for panel, (model, frame) in zip(axes, forecast.bands.items(), strict=True):
        panel.plot(
            frame.index,
            forecast.observed[:YEAR],
            color=style.GREY,
            linewidth=1,
            label=str(forecast.year - 1),
        )
        style.draw_band(panel, frame.index, frame, _COLOURS[model], "")
        if not np.isnan(forecast.observed[YEAR:]).all():
            style.draw_points(panel, frame.index, forecast.observed[YEAR:], str(forecast.year))
        panel.set(title=model, xlabel="week", ylim=(0, top))
        style.in_people(panel.yaxis)
    axes[0].set_ylabel(unit)
    return style.finish(figure)


def _prior_figure(forecast: SeasonForecast, checks: Checks, unit: str) -> Figure:
    figure, (panel,) = style.panels(width=7, height=3.2)
    style.draw_band(panel, checks.prior_band.index, checks.prior_band, style.ORANGE, "prior")
    style.draw_points(panel, checks.prior_band.index, forecast.observed[:YEAR])
    panel.set(xlabel="week", ylabel=unit)
    style.in_people(panel.yaxis)
    return style.finish(figure)
