"""Fan charts with Matplotlib, for notebooks and papers."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.weekly.outlook import Outlook
from pandemic_scope.weekly.reports.fans import BANDS, WEEKS_SHOWN

_COLUMNS = 3


def fan_figure(chosen: Sequence[tuple[Outlook, pd.Index]]) -> Figure:
    pairs = [(outlook, place) for outlook, places in chosen for place in places]
    columns = min(len(pairs), _COLUMNS)
    width, height = (6.0, 3.8) if len(pairs) == 1 else (3.6, 2.7)
    figure, axes = style.panels(columns, -(-len(pairs) // columns), width, height)
    for panel, (outlook, place) in zip(axes, pairs, strict=False):
        _draw_fan(panel, outlook, place)
        target = f": {outlook.counts.target}" if len(chosen) > 1 else ""
        panel.set_title(style.literal(outlook.counts.name(place) + target), fontsize=10)
    for panel in axes[len(pairs) :]:
        panel.remove()
    return style.finish(figure, "" if len(chosen) > 1 else chosen[0][0].counts.target)


def _draw_fan(panel: Any, outlook: Outlook, place: str) -> None:
    reported = outlook.counts.frame[place].tail(WEEKS_SHOWN)
    rows = outlook.forecasts[outlook.forecasts["place"] == place]
    panel.plot(reported, ".-", color="black", linewidth=1, label="reported")
    panel.plot(rows["week"], rows["q0.5"], ".-", color=style.BLUE, label="median")
    for (percent, (lower, upper)), alpha in zip(BANDS.items(), (0.12, 0.2, 0.3), strict=True):
        options = {"color": style.BLUE, "alpha": alpha, "linewidth": 0, "label": f"{percent}%"}
        panel.fill_between(rows["week"], rows[lower], rows[upper], **options)
    panel.set_ylim(bottom=0)
    style.day_axis(panel, reported.index)
    if not isinstance(reported.index, pd.DatetimeIndex):
        panel.set_xlabel("week")
