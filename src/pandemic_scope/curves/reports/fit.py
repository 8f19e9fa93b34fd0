"""The report of a SIRD fit."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report, flattened
from pandemic_scope.curves.fit import SERIES, Estimate, SirdFit
from pandemic_scope.curves.squares import RATES
from pandemic_scope.data.days import in_words

_MEANINGS = {
    "beta": "β: infections a day, per infected",
    "reproduction_number": "Reproduction number",
}


def _medians(estimate: Estimate) -> dict[str, Any]:
    return estimate.last_rates()["median"].to_dict()


def fit_report(fit: SirdFit) -> Report:
    is_recipe, final = fit.loss == "squares", fit.on_all_days
    # The recipe is known by the rates that it scores. A modeller wants the latest ones.
    headline = fit.before_holdout if is_recipe else final
    scores = {
        method: {"msle_confirmed": its["cases"], "msle_deaths": its["deaths"]}
        for method, its in fit.scores.items()
    }
    first, last = fit.counts.days[[0, -1]]
    how = "least squares" if is_recipe else "count likelihood"
    report = Report(
        f"SIRD by {how}: {fit.counts.region or 'the counts'}, {in_words(first)} to {in_words(last)}"
    )
    report.warnings, width = fit.warnings, ["lower", "upper"]
    report.params = {
        "region": fit.counts.region,
        "loss": fit.loss,
        "population": fit.population,
        "until": last,
    }
    report.metrics = _medians(headline) | flattened(scores, "holdout.")
    report.summary = {
        **report.params,
        **_medians(headline),
        "intervals": None if is_recipe else final.last_rates()[width].T.to_dict("list"),
        "unidentified": final.unidentified,
        "holdout": {
            **scores["sird"],
            "persistence": scores["persistence"],
            **_medians(fit.before_holdout),
        },
        "projection": {
            **final.outcomes["median"].to_dict(),
            **{name: _medians(final)[name] for name in RATES},
            "intervals": None if is_recipe else final.outcomes[width].T.to_dict("list"),
        },
    }
    if is_recipe:
        rates = pd.DataFrame(
            {"before the holdout": _medians(headline), "on all days": _medians(final)}
        )
        report.table(f"Constant rates, with N = {fit.population:,.0f}:", rates.rename_axis("rate"))
    else:
        caption = f"Rates on the last day, with 90% intervals and N = {fit.population:,.0f}:"
        report.table(caption, final.last_rates().rename_axis("rate"))
    caption = "Mean squared log error of the running totals on the held-out days:"
    report.table(caption, pd.DataFrame(scores).T.rename_axis("method"))
    bands = "" if is_recipe else " Bands hold 90%."
    report.figure(
        "fit",
        f"Daily counts with the fit, and the totals' holdout and forecast.{bands}",
        _fit_figure(fit),
    )
    report.heading("If the rates never change")
    caption = (
        f"Projection to {in_words(final.projection['cases'].index[-1])}. It holds the rates"
        " constant, which no epidemic does, so it is not a forecast:"
    )
    report.table(
        caption, final.outcomes[["median"] if is_recipe else slice(None)].rename_axis("outcome")
    )
    report.figure(
        "projection",
        f"The fitted rates, and the projection at their last values.{bands}",
        _projection_figure(final),
    )
    for name, frames in (
        ("rates", final.rates),
        ("forecast", final.forecast),
        ("projection", final.projection),
    ):
        report.files[f"{name}.csv"] = pd.concat(frames, names=["quantity"])
    return report


def _fit_figure(fit: SirdFit) -> Figure:
    figure, axes = style.panels(2, 2, height=3)
    final, counts = fit.on_all_days, fit.counts
    for series, daily, total in zip(SERIES, axes[:2], axes[2:], strict=True):
        days = final.fitted.index
        style.draw_points(daily, days, counts.new[series].loc[days])
        daily.plot(final.fitted[series], color=style.BLUE, label="fitted on all days")
        recent = counts.total[series].iloc[-35:]
        style.draw_points(total, recent.index, recent)
        held = fit.before_holdout.forecast[series].loc[: counts.days[-1]]
        style.draw_band(total, held.index, held, style.ORANGE, "fitted before the holdout")
        ahead = final.forecast[series]
        style.draw_band(total, ahead.index, ahead, style.BLUE, "fitted on all days")
        for panel, title in ((daily, f"Daily {series}"), (total, f"Total {series}")):
            panel.set_title(title)
            style.day_axis(panel, days)
        style.in_people(daily.yaxis)
        total.yaxis.set_major_formatter("{x:,.0f}")
    return style.with_fixed_margins(style.finish(figure), bottom=0.13)


def _projection_figure(final: Estimate) -> Figure:
    figure, axes = style.panels(2, 2, height=2.8)
    rates = {_MEANINGS[name]: final.rates[name] for name in _MEANINGS}
    ahead = {f"Projected {name}": final.projection[name] for name in ("infected", "deaths")}
    for panel, (title, frame) in zip(axes, (rates | ahead).items(), strict=True):
        style.draw_band(
            panel, frame.index, frame, style.BLUE if title in rates else style.PURPLE, ""
        )
        panel.set_title(title, fontsize=11)
        panel.set_ylim(0, 1.1 * min(frame["upper"].max(), 4 * frame["median"].max()) or 1)
        style.day_axis(panel, frame.index)
    axes[1].axhline(1, color=style.GREY, linewidth=1)
    style.in_people(*(panel.yaxis for panel in axes[2:]))
    return style.with_fixed_margins(figure)
