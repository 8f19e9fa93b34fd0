"""The Forecast tab."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from pandemic_scope.app import charts, parts
from pandemic_scope.core.export import csv_text
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.style import BLUE, GREEN
from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.data.country_names import known_countries
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import in_words
from pandemic_scope.data.hints import Hints, named_values
from pandemic_scope.data.sources import Upload
from pandemic_scope.errors import UserError
from pandemic_scope.learning.champions import ChampionWatcher
from pandemic_scope.learning.configure import common_config
from pandemic_scope.outbreak.forecaster import OutbreakForecaster
from pandemic_scope.outbreak.reports.forecast import LABELS, WORLD_CAVEAT, OutbreakForecast

LABEL = "Forecast"

_HINTS = ["counts", "date-order", "decimal", "columns"]


def _fan_chart(forecast: OutbreakForecast) -> charts.Figure:
    quantiles, (known, later) = forecast.fan(), forecast.reported()
    traces = [
        charts.band(quantiles[0.05], quantiles[0.95], "90%", 0.15),
        charts.band(quantiles[0.25], quantiles[0.75], "50%", 0.3),
    ]
    traces += [
        charts.line(quantiles[0.5], "median", BLUE),
        charts.dots(known, "reported"),
        charts.dots(later, "what followed (not used)", GREEN),
    ]
    return charts.chart(traces, "Reported deaths so far, on a log scale", type="log")


def _as_read(counts: Counts) -> list[Any]:
    rows = counts.by_report.add_prefix("new ").join(counts.total.add_prefix("total "))
    rows = rows.dropna(how="all").tail(4)
    return [
        html.H2("How the counts were read"),
        *map(html.P, counts.reading().lines()),
        *parts.notes(counts.warnings()),
        parts.table(rows),
    ]


def _as_forecast(forecast: OutbreakForecast) -> list[Any]:
    drivers = ", ".join(
        f"{name} (times {factor:.2g})" for name, factor in list(forecast.drivers.items())[:3]
    )
    return [
        html.H2(f"Forecast on {in_words(forecast.origin)}"),
        *parts.notes(
            [warning for warning in forecast.warnings if warning not in forecast.counts.warnings()]
        ),
        parts.graph("fan", _fan_chart(forecast)),
        parts.table(forecast.table().rename(index=LABELS).rename_axis("reported deaths")),
        html.P(
            f"{WORLD_CAVEAT} The model learned from simulations only. What moved its answer most:"
            f" {drivers}.",
            className="small",
        ),
        *(html.P(parts.sentence(note), className="small") for note in forecast.notes),
    ]


@lru_cache(4)
def _read_cases(
    uploads: parts.Uploads, counting: Any, date_order: Any, decimal: Any, columns: str
) -> CaseFiles:
    """``columns`` is such as ``cases=Casos; deaths=Muertes``."""
    names = named_values("columns", columns.split(";"))
    return CaseFiles(uploads, Hints(counting, names, date_order, decimal))


def add_tab(app: Dash, project: Project, overrides: Sequence[str]) -> Any:
    tracking = common_config(project, overrides).tracking
    champion = ChampionWatcher(project, tracking, "outbreak", OutbreakForecaster.of)

    @app.callback(
        Output("source", "data"),
        Input("cases-files", "data"),
        Input("pasted", "value"),
        Input("example", "n_clicks"),
        prevent_initial_call=True,
    )
    def latest_source(*_: Any) -> Any:
        return ctx.triggered_id

    def uploads(source: str | None, files: Any, pasted: str | None) -> parts.Uploads:
        if source == "cases-files":
            return parts.uploaded(files)
        if source == "pasted" and pasted:
            return (Upload("the pasted text", pasted.encode(errors="replace")),)
        return parts.example("simulated_cases.csv") if source == "example" else ()

    @app.callback(
        Output("reading", "children"),
        Output("outlook", "children"),
        Output("region", "options"),
        Output("table-text", "data"),
        Output("download", "disabled"),
        *(Input(name, "value") for name in ("region", "country", "window", *_HINTS)),
        Input("source", "data"),
        State("cases-files", "data"),
        State("pasted", "value"),
    )
    def redraw(
        region: Any,
        country: Any,
        window: Any,
        counting: Any,
        order: Any,
        decimal: Any,
        columns: Any,
        *source: Any,
    ) -> Any:
        read = [
            html.P("Drop a file, paste a table with date, cases and deaths, or try the example.")
        ]
        regions: Any = no_update
        try:
            if not (files := uploads(*source)):
                champion.current()  # says what to run, if nothing is trained
                return read, [], [], None, True
            read = []
            cases = _read_cases(files, counting, order, decimal, columns or "")
            regions = sorted(name for name in cases.codes if name)
            counts = cases.select(
                region if region in regions else cases.regions[0] or None
            ).located(country)
            read = _as_read(counts)
            if source[0] == "example":
                read += parts.notes(["the example is simulated"])
            forecast = champion.current().forecast(counts, None if window is None else int(window))
        except UserError as error:
            return read, parts.problem(error), regions, None, True
        return (
            read,
            _as_forecast(forecast),
            regions,
            csv_text(forecast.export().reset_index()),
            False,
        )

    @app.callback(
        Output("file", "data"),
        Input("download", "n_clicks"),
        State("table-text", "data"),
        prevent_initial_call=True,
    )
    def download(_: int, text: str) -> Any:
        return {"content": text, "filename": "forecast.csv", "type": "text/csv"}

    reading_options = [
        html.Summary("If the file is ambiguous"),
        parts.choice("Counts (--counts)", "counts", ["daily", "cumulative", "rows"], "work it out"),
        parts.choice("Dates (--date-order)", "date-order", ["dmy", "mdy", "ymd"], "work it out"),
        parts.choice(
            "Decimal mark (--decimal)", "decimal", {".": "point", ",": "comma"}, "work it out"
        ),
        parts.field(
            "Columns (--column)",
            dcc.Input(id="columns", placeholder="cases=Casos; deaths=Muertes", debounce=True),
        ),
    ]
    controls = [
        parts.upload(app, "cases", "Drop or choose a table, or JHU's two files"),
        parts.field(
            "Or paste one", dcc.Textarea(id="pasted", placeholder="date,new_cases,new_deaths")
        ),
        html.Button("Try the simulated example", id="example"),
        parts.choice("Region", "region", [], "the first"),
        parts.choice(
            "Country",
            "country",
            known_countries()["name"].sort_values().to_dict(),
            "the region's own",
        ),
        parts.number("Days to read after the first death (14 if empty)", "window", None),
        html.Details(reading_options),
    ]
    results = [
        html.Div(id="reading"),
        html.Div(id="outlook"),
        html.Button("Download the table", id="download", disabled=True),
    ]
    return parts.tab(
        controls, [*results, dcc.Download("file"), dcc.Store("source"), dcc.Store("table-text")]
    )
