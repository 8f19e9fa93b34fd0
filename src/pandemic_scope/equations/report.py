"""The reports of equation discovery."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.core.storage import flattened
from pandemic_scope.data.reading import open_with
from pandemic_scope.equations.countries import HORIZONS, CountriesFit, forecast_from
from pandemic_scope.equations.single import SingleFit
from pandemic_scope.equations.sweep import DiscoveredEquations, Discovery

_TERMS_SHOWN = 12
_METHODS = {"sindy": style.ORANGE, "logistic": style.GREEN, "persistence": style.GREY}


def _equations_report(fit: DiscoveredEquations, title: str, meaning: str) -> Report:
    found = fit.discovery
    equations, library = found.equations, found.equations.library
    terms = equations.terms()
    report = Report(title, params={**library.candidates.model_dump(), "cutoff": found.cutoff})
    report.warnings = list(fit.warnings)
    report.metrics = {
        "terms": sum(map(len, terms.values())),
        "validation_error": found.validation_error,
    }
    report.summary = {
        **report.params,
        "equations": equations.written(),
        "terms": terms,
        "candidate_terms": len(library.powers),
        "importance": equations.importance(),
        "cutoff_sweep": found.sweep.reset_index().to_dict("records"),
    }
    report.say(
        f"{meaning}A cut-off of {found.cutoff:g} keeps {report.metrics['terms']} term(s), from"
        f" {len(library.powers)} candidates for each equation:"
    )
    report.code("\n".join(equations.written(_TERMS_SHOWN)))
    report.files["terms.csv"] = fit.terms
    report.files["cutoff_sweep.csv"] = found.sweep
    return open_with(report, fit.reading) if fit.reading else report


def _add_sweeps(report: Report, found: Discovery, delays: pd.DataFrame | None = None) -> None:
    figure, axes = style.panels(2 if delays is None else 3, width=5.2 if delays is None else 3.8)
    sweep = found.sweep
    for column, colour in (("training_error", style.GREY), ("validation_error", style.BLUE)):
        axes[0].plot(
            sweep["terms"], sweep[column], "o-", color=colour, label=column.replace("_", " ")
        )
    chosen = sweep.loc[found.cutoff]
    axes[0].plot(
        chosen["terms"],
        chosen["validation_error"],
        "*",
        color=style.ORANGE,
        markersize=15,
        label="chosen",
    )
    axes[0].set(
        title="Sweep of the cut-off", xlabel="terms kept", ylabel="error of one step (no change: 1)"
    )
    axes[0].set_yscale("log" if sweep["training_error"].min() > 0 else "linear")
    importance = pd.Series(found.equations.importance()).iloc[:_TERMS_SHOWN][::-1]
    axes[1].barh([style.literal(name) for name in importance.index], importance, color=style.BLUE)
    axes[1].set(title="Importance", xlabel="share of |coefficient|")
    if delays is not None:
        axes[2].plot(delays["validation_error"], "o-", color=style.BLUE)
        axes[2].set(
            title="Sweep of the delay",
            xlabel="days by which stringency lags",
            ylabel="validation error",
        )
    report.figure(
        "sweeps", "Sparsity against error, and what the equations lean on.", style.finish(figure)
    )


def single_report(fit: SingleFit) -> Report:
    report = _equations_report(fit, fit.title, fit.meaning)
    errors = fit.test_errors()
    report.summary |= {"test_rmse": errors, "diverged": fit.diverged}
    report.metrics |= flattened(errors, "test_rmse.")
    shown = {name: "diverged" if np.isnan(error) else error for name, error in errors.items()}
    held = len(fit.forecasts.loc["sindy"])
    caption = f"Root mean squared error on the last {held} rows, which the fit did not see:"
    report.table(caption, pd.Series(shown, name="rmse").rename_axis("method").to_frame())
    report.figure(
        "trajectory",
        "The equations, run over the training rows and then over the held-out ones.",
        _trajectory_figure(fit),
    )
    _add_sweeps(report, fit.discovery)
    return report


def _keep_in_view(panel: Any, observed: Any) -> None:
    margin = 0.3 * np.ptp(observed) or 1
    panel.set_ylim(np.min(observed) - margin / 3, np.max(observed) + margin)


def _trajectory_figure(fit: SingleFit) -> Figure:
    states = fit.observed.columns[:4]
    figure, axes = style.panels(len(states), width=min(11 / len(states), 8))
    for panel, state in zip(axes, states, strict=True):
        panel.plot(fit.observed[state], color="black", linewidth=4, alpha=0.2, label="data")
        panel.plot(fit.replayed[state], color=style.BLUE, label="sindy, from the start")
        for method, frame in fit.forecasts.groupby("method", sort=False):
            path = frame[state].droplevel("method")
            panel.plot(path, color=_METHODS[str(method)], label=f"{method}, held out")
        panel.set(title=style.literal(state), xlabel="time")
        _keep_in_view(panel, fit.observed[state].to_numpy())
    return style.finish(figure)


def countries_report(fit: CountriesFit) -> Report:
    scale = fit.scale
    title = f"One formula for {len(fit.training)} regions, tested on {len(fit.test)} others"
    meaning = (
        f"x is total cases / {scale:,.0f}. Any stringency is from 0 to 1, and indicators are"
        " standardised. "
    )
    report = _equations_report(fit, title, meaning)
    rows = []
    for days, forecasts in fit.forecasts.groupby("horizon"):
        errors = forecasts[list(_METHODS)].sub(forecasts["true"], axis=0).abs() * scale
        for method in _METHODS:
            error = errors[method].fillna(np.inf)
            wins = (error < errors["persistence"]).mean() if method != "persistence" else None
            rows.append(
                [days, method, error.median(), wins, int(errors[method].isna().sum()), len(error)]
            )
    columns = ["horizon", "method", "median_error", "beats_persistence", "diverged", "forecasts"]
    scores = pd.DataFrame(rows, columns=columns)
    diverged = int(fit.forecasts["sindy"].isna().sum())
    report.params["delay"] = fit.delay
    report.metrics |= {
        f"{row.method}_median_error_{row.horizon}": row.median_error for row in scores.itertuples()
    }
    report.summary |= {
        "delay": fit.delay,
        "delay_sweep": fit.delays.reset_index().to_dict("records"),
        "training_regions": fit.training,
        "test_regions": list(fit.test),
        "left_out": fit.left_out,
        "test": scores.to_dict("records"),
        "diverged": diverged,
    }
    report.table("Errors in total cases, in the test regions:", scores)
    if fit.has_stringency:
        report.table(
            f"The delay on stringency that validates best is {fit.delay} days:", fit.delays
        )
    report.say(
        f"{len(fit.left_out)} region(s) had too few days of cases, or lacked a covariate, and were"
        " left out."
    )
    report.figure(
        "trajectory",
        "Two-week forecasts for the largest test regions.",
        _countries_figure(fit, scale),
    )
    _add_sweeps(report, fit.discovery, fit.delays if fit.has_stringency else None)
    report.files["forecasts.csv"] = fit.forecasts
    return report


def _countries_figure(fit: CountriesFit, scale: float) -> Figure:
    regions = sorted(fit.test, key=lambda region: -fit.test[region].states.max())[:3]
    figure, axes = style.panels(len(regions), width=11 / max(len(regions), 2))
    for panel, region in zip(axes, regions, strict=True):
        run = fit.test[region]
        style.draw_points(panel, run.time, run.states * scale)
        for origin in fit.forecasts.loc[fit.forecasts["region"] == region, "origin"].unique():
            path = (
                forecast_from(fit.discovery.equations, run.head(origin + 1), max(HORIZONS)) * scale
            )
            panel.plot(origin + np.arange(len(path)), path, color=style.ORANGE, label="sindy")
        panel.set(title=style.literal(region), xlabel="day")
        _keep_in_view(panel, run.states * scale)
        style.in_people(panel.yaxis)
    return style.finish(figure)
