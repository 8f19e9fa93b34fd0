"""Show what the reader understood."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.data.counts import Counts


def cases_report(files: CaseFiles, everyone: Sequence[Counts], warnings: list[str]) -> Report:
    report = Report(f"The counts in {files.files}", warnings=warnings)
    for series, origin in files.origins.items():
        report.say(f"{series.capitalize()} are from {origin}.")
    for note in files.messages.notes:
        report.say(note)
    totals = pd.DataFrame(
        [counts.total.ffill().iloc[-1] for counts in everyone],
        pd.Index([counts.region for counts in everyone], name="region"),
    )
    totals = totals.sort_values(files.series[0], ascending=False)
    report.table("Totals on the last day", totals.head(len(style.PALETTE)))
    largest = [counts for counts in everyone if counts.region in totals.index[: len(style.PALETTE)]]
    report.figure("counts", "New counts", _figure(files.series, largest))
    report.files["counts.csv"] = pd.concat([counts.as_table() for counts in everyone])
    return report


def _figure(series: Sequence[str], everyone: Sequence[Counts]) -> Figure:
    figure, axes = style.panels(len(series))
    for name, panel in zip(series, axes, strict=True):
        for counts, colour in zip(everyone, style.PALETTE, strict=False):
            if name in counts.new:
                panel.plot(counts.new[name], color=colour, label=style.literal(counts.region))
        panel.set_title(f"new {name}")
        style.day_axis(panel, everyone[0].days)
    return style.finish(figure)
