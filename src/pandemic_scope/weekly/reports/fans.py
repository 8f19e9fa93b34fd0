"""Fan charts as inline SVG: Matplotlib would take minutes over thousands of them."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from markupsafe import Markup

from pandemic_scope.core.arrays import Floats
from pandemic_scope.data.days import Day
from pandemic_scope.weekly.counts import weeks_after
from pandemic_scope.weekly.outlook import Outlook

WEEKS_SHOWN = 20
YEAR = 52
BANDS = {"95": ("q0.025", "q0.975"), "80": ("q0.1", "q0.9"), "50": ("q0.25", "q0.75")}
_WIDTH, _HEIGHT = 280, 150
_LEFT, _RIGHT, _TOP, _BOTTOM = 36, 260, 8, 130
_MOST_WITH_TIPS = 300  # places; above this, each point's tooltip would make the page too heavy


def amount(value: float) -> str:
    """A whole number from 10 up, and two figures below that."""
    if value >= 10:
        return f"{value:,.0f}"
    return np.format_float_positional(round(value, 6), 2, fractional=False, trim="-")


def short_date(week: Day) -> str:
    return f"{week.day} {week:%b}" if isinstance(week, pd.Timestamp) else f"week {week}"


def weeks_shown(outlook: Outlook) -> pd.Index:
    frame = outlook.counts.frame
    steps = pd.Series(range(1 - min(len(frame), WEEKS_SHOWN), YEAR))
    weeks = pd.Index(weeks_after(frame.index[-1], steps))
    return weeks[weeks <= max(outlook.weeks[-1], frame.index[-1])]


def fan_charts(outlook: Outlook, places: pd.Index) -> list[Markup]:
    frame, weeks = outlook.counts.frame[places], weeks_shown(outlook)
    reported = frame.reindex(weeks).to_numpy().T
    last_year = frame.reindex(weeks_after(weeks, -YEAR)).to_numpy().T
    levels = ["q0.5", *(level for band in BANDS.values() for level in band)]
    wide = outlook.forecasts.pivot(index="place", columns="week", values=levels).loc[places]
    quantiles = {level: wide[level].reindex(columns=weeks).to_numpy() for level in levels}
    x = np.linspace(_LEFT, _RIGHT, len(weeks)).round().astype(int)
    now = weeks.get_loc(frame.index[-1])
    dates = [short_date(week) for week in weeks]
    # Labels are a third of the axis apart, counted from the last report.
    marked = [at for at in range(len(weeks)) if (at - now) % max(len(weeks) // 3, 1) == 0]
    axis = "".join(f'<text x="{x[at]}" y="{_HEIGHT - 4}">{dates[at]}</text>' for at in marked)
    charts = []
    for number, place in enumerate(places):
        forecast = {level: values[number] for level, values in quantiles.items()}
        shapes = "".join(_shapes(x, now, reported[number], last_year[number], forecast))
        if len(places) <= _MOST_WITH_TIPS:
            shapes += "".join(_tips(x, dates, reported[number], forecast))
        opening = Markup(f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{{}}">')
        title = f"Reports and forecast for {outlook.counts.name(place)}"
        charts.append(opening.format(title) + Markup(f"{shapes}{axis}</svg>"))
    return charts


def _shapes(
    x: np.ndarray, now: int, reported: Floats, last_year: Floats, forecast: dict[str, Floats]
) -> Iterator[str]:
    # The widest band may run off the top: to hold it would flatten everything else.
    highest = np.nanmax(
        [reported, forecast["q0.9"], np.minimum(forecast["q0.975"], 1.3 * forecast["q0.9"])]
    )
    step = _round_step(highest / 4)
    top = step * max(math.ceil(highest / step), 1)

    def points(values: Floats) -> list[str]:
        y = _BOTTOM - (_BOTTOM - _TOP) * np.minimum(values / top, 20)
        return [
            "" if v != v else f"{at},{v:.0f}" for at, v in zip(x.tolist(), y.tolist(), strict=True)
        ]

    for tick in np.arange(0, top + step / 2, step):
        y = round(_BOTTOM - (_BOTTOM - _TOP) * tick / top)
        yield f'<path class="grid" d="M{_LEFT},{y}H{_RIGHT}"/>'
        yield f'<text class="y" x="{_LEFT - 4}" y="{y + 3}">{_tick(tick)}</text>'
    yield f'<path class="before" d="{_line(points(last_year))}"/>'
    # The fan opens from the newest report.
    start = np.where(np.arange(len(x)) == now, reported, np.nan)
    opened = {level: np.where(np.isnan(q), start, q) for level, q in forecast.items()}
    for lower, upper in BANDS.values():
        outline = filter(None, points(opened[lower]) + points(opened[upper])[::-1])
        yield f'<polygon points="{" ".join(outline)}"/>'
    yield f'<path class="median" d="{_line(points(opened["q0.5"]))}"/>'
    yield f'<path class="reported" d="{_line(points(reported))}"/>'
    yield f'<path class="dots" d="{"".join(f"M{at}h0" for at in points(reported) if at)}"/>'


def _tips(
    x: np.ndarray, dates: list[str], reported: Floats, forecast: dict[str, Floats]
) -> Iterator[str]:
    width = x[1] - x[0]
    for at, date in enumerate(dates):
        if not np.isnan(reported[at]):
            tip = amount(reported[at])
        elif not np.isnan(forecast["q0.5"][at]):
            median, lower, upper = (amount(forecast[q][at]) for q in ("q0.5", *BANDS["95"]))
            tip = f"{median} (95%: {lower} to {upper})"
        else:
            continue
        box = f'x="{x[at] - width // 2}" width="{width}" height="{_BOTTOM}"'
        yield f"<rect {box}><title>{date}: {tip}</title></rect>"


def _line(points: list[str]) -> str:
    """A path that breaks at each empty point."""
    runs = " ".join(point or "|" for point in points).split("|")
    return "".join(f"M{run.strip()}" for run in runs if run.strip())


def _round_step(least: float) -> float:
    if least <= 0:
        return 1
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _tick(value: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if value >= size:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.3g}"
