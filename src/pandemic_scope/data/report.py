"""Show what the reader understood."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import label
from pandemic_scope.data.inspection import Inspection
from pandemic_scope.data.reading import Reading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLACES_LISTED = 12
_PLACES_DRAWN = 6
_PANELS_IN_A_ROW = 3
_FEW_REPORTS = 80
_BACKLOG = 5


def case_inspection(
    reading: Reading, everyone: Sequence[Counts], warnings: Sequence[str]
) -> Inspection:
    values = {
        f"new {series}": pd.concat(
            {
                counts.region: _new_counts(counts, series)
                for counts in everyone
                if series in counts.total
            },
            axis=1,
            sort=True,
        )
        for series in reading.columns
        if any(series in counts.total for counts in everyone)
    }
    by_place = {
        counts.region: {
            "reports": len(counts.report_days),
            "first": label(counts.report_days[0]),
            "last": label(counts.report_days[-1]),
            "period": counts.period,
            **counts.total.ffill().iloc[-1],
            "gaps": len({flaw.day for flaw in counts.flaws if flaw.kind in ("gap", "missing")}),
            "falls": len({flaw.day for flaw in counts.flaws if flaw.kind == "fall"}),
            "population": counts.population,
        }
        for counts in everyone
    }
    return Inspection(reading, values, warnings, pd.DataFrame.from_dict(by_place, orient="index"))


def _new_counts(counts: Counts, series: str) -> pd.Series:
    """Without a first total that holds the whole epidemic so far, and would dwarf the rest."""
    new = counts.by_report[series].dropna()
    is_backlog = len(new) > 1 and new.iloc[0] > _BACKLOG * max(new.iloc[1:].max(), 1)
    return new.iloc[1:] if is_backlog else new


def inspection_report(by_kind: Mapping[str, Inspection]) -> Report:
    """One table, as each kind that it can be read as."""
    report = Report("What the reader understood")
    summaries: list[dict[str, Any]] = []
    for kind, inspection in by_kind.items():
        reading, places = inspection.reading, _places(inspection)
        report.say(f"Kind of table: {kind}.")
        for line in reading.lines():
            report.say(line)
        shown = places.head(_PLACES_LISTED).dropna(axis=1, how="all")
        largest = f"The {len(shown)} largest of {len(places):,} places"
        report.table(largest if len(shown) < len(places) else "By place", shown)
        report.figure(kind, "As they were read", _figure(inspection, list(places.index)))
        report.files[f"{kind}_places.csv"] = places
        report.warnings += [*reading.messages.warnings, *inspection.warnings]
        records = places.reset_index().to_dict("records")
        summaries.append({"kind": kind, "read": reading.summary(), "places": records})
    report.warnings = list(dict.fromkeys(report.warnings))
    report.summary = {**summaries[0], "other_kinds": summaries[1:]}
    return report


def _places(inspection: Inspection) -> pd.DataFrame:
    """A row for each, from the largest down."""
    main = next(iter(inspection.values.values()))
    main = main[main.sum().sort_values(ascending=False, kind="stable").index]
    is_known = main.notna()
    places = pd.DataFrame({"reports": is_known.sum()})
    if len(main):
        places["first"] = is_known.idxmax().map(label).where(is_known.any())
        places["last"] = is_known[::-1].idxmax().map(label).where(is_known.any())
    if inspection.by_place.empty:
        for series, values in inspection.values.items():
            places[f"last {series}"] = values.ffill().iloc[-1]
    places = places.drop(columns=inspection.by_place.columns, errors="ignore")
    order = places.index.append(inspection.by_place.index.difference(places.index))
    return places.join(inspection.by_place, how="outer").reindex(order).rename_axis("place")


def _figure(inspection: Inspection, places: Sequence[str]) -> "Figure":
    from pandemic_scope.core.reports import style  # Matplotlib is slow to import

    columns = min(len(inspection.values), _PANELS_IN_A_ROW)
    figure, axes = style.panels(columns, -(-len(inspection.values) // columns))
    for (series, values), panel in zip(inspection.values.items(), axes, strict=False):
        for place, colour in zip(places[:_PLACES_DRAWN], style.PALETTE, strict=False):
            if place in values:
                own = values[place].dropna()
                marker = "." if len(own) <= _FEW_REPORTS else ""
                name = style.literal(place)
                panel.plot(own.index, own, color=colour, marker=marker, linewidth=1, label=name)
        panel.set_title(style.literal(series))
        panel.set_ylim(bottom=min(panel.get_ylim()[0], 0))
        style.day_axis(panel, values.index)
    for panel in axes[len(inspection.values) :]:
        panel.remove()
    return style.finish(figure)
