"""The Forecast tab."""

from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from pandemic_scope.app import charts, parts
from pandemic_scope.core.export import csv_text
from pandemic_scope.core.reports.style import BLUE, GREEN
from pandemic_scope.data.cells import Upload
from pandemic_scope.data.country_names import known_countries
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import in_words
from pandemic_scope.errors import UserError
from pandemic_scope.outbreak.reports.forecast import LABELS, WORLD_CAVEAT, Outlook
from pandemic_scope.toll.explore import Explorer, Reading, Uploads, example

_HINTS = ["counts", "date-order", "decimal", "columns"]


def _fan_chart(outlook: Outlook) -> charts.Figure:
    quantiles, (known, later) = outlook.fan(), outlook.reported()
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


def _as_read(reading: Reading, counts: Counts) -> list[Any]:
    first, last = (in_words(day) for day in counts.days[[0, -1]])
    used = "; ".join(f"{series} from {header}" for series, header in reading.files.origins.items())
    rows = counts.new.add_prefix("new ").join(counts.total.add_prefix("total ")).tail(4)
    return [
        html.H2("How the counts were read"),
        html.P(
            f"{counts.region or 'One series'}: {len(counts.days)} days, {first} to {last}. It took"
            f" {used}."
        ),
        *parts.notes([*reading.notes, *counts.warnings()]),
        parts.table(rows),
    ]


def _as_forecast(outlook: Outlook) -> list[Any]:
    drivers = ", ".join(
        f"{name} (times {factor:.2g})" for name, factor in list(outlook.drivers.items())[:3]
    )
    return [
        html.H2(f"Forecast on {in_words(outlook.origin)}"),
        *parts.notes(
            [warning for warning in outlook.warnings if warning not in outlook.counts.warnings()]
        ),
        parts.graph("fan", _fan_chart(outlook)),
        parts.table(outlook.table().rename(index=LABELS).rename_axis("reported deaths")),
        html.P(
            f"{WORLD_CAVEAT} The model learned from simulations only. What moved its answer most:"
            f" {drivers}.",
            className="small",
        ),
        *(html.P(parts.sentence(note), className="small") for note in outlook.notes),
    ]


def add_tab(app: Dash, explorer: Explorer) -> Any:
    @app.callback(
        Output("source", "data"),
        Input("cases-files", "data"),
        Input("pasted", "value"),
        Input("example", "n_clicks"),
        prevent_initial_call=True,
    )
    def latest_source(*_: Any) -> Any:
        return ctx.triggered_id

    def uploads(source: str | None, files: Any, pasted: str | None) -> Uploads:
        if source == "cases-files":
            return parts.uploaded(files)
        if source == "pasted" and pasted:
            return (Upload("the pasted text", pasted.encode(errors="replace")),)
        return example("simulated_cases.csv") if source == "example" else ()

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
                explorer.forecaster()  # says what to run, if nothing is trained
                return read, [], [], None, True
            read = []
            reading = explorer.read_cases(files, counting, order, decimal, columns or "")
            regions = sorted(name for name in reading.files.codes if name)
            counts = reading.files.select(
                region if region in regions else reading.files.regions[0] or None
            ).located(country)
            read = _as_read(reading, counts) + parts.notes(
                ["the example is simulated"] * (source[0] == "example")
            )
            outlook = explorer.forecaster().outlook(counts, None if window is None else int(window))
        except UserError as error:
            return read, parts.problem(error), regions, None, True
        return read, _as_forecast(outlook), regions, csv_text(outlook.export().reset_index()), False

    @app.callback(
        Output("file", "data"),
        Input("download", "n_clicks"),
        State("table-text", "data"),
        prevent_initial_call=True,
    )
    def download(_: int, text: str) -> Any:
        return {"content": text, "filename": "forecast.csv", "type": "text/csv"}

    doubts = [
        html.Summary("If the file leaves doubt"),
        parts.choice("Counts (--counts)", "counts", ["daily", "cumulative"], "work it out"),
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
        html.Details(doubts),
    ]
    results = [
        html.Div(id="reading"),
        html.Div(id="outlook"),
        html.Button("Download the table", id="download", disabled=True),
    ]
    return parts.tab(
        controls, [*results, dcc.Download("file"), dcc.Store("source"), dcc.Store("table-text")]
    )
