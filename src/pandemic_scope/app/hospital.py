"""The Hospital tab."""

from typing import Any

from dash import Dash, Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from pandemic_scope.app import charts, parts
from pandemic_scope.errors import UserError
from pandemic_scope.pipeline.explore import Explorer, example
from pandemic_scope.reports.studies.hospital_parts import TITLES
from pandemic_scope.studies.hospital.measures import NAMES, Combination, Phase
from pandemic_scope.studies.hospital.settings import Capacity

_DAYS = 90
_CONTROLS = ["tabs", "measures", "start", "population", "ward", "critical"]


def add_tab(app: Dash, explorer: Explorer) -> Any:
    settings = explorer.hospital.hospital

    @app.callback(
        Output("beds", "children"),
        *(Input(name, "value") for name in _CONTROLS),
        Input("counts-of-beds-files", "data"),
    )
    def redraw(
        tab: str,
        measures: list[str],
        start: int,
        population: Any,
        ward: Any,
        critical: Any,
        files: Any,
    ) -> Any:
        if tab != "hospital":  # the fit waits until somebody wants it
            raise PreventUpdate
        try:
            if not all((number or 0) > 0 for number in (population, ward, critical, start)):
                raise UserError("the population, both capacities and the start must be above 0")
            phase = Phase(
                Combination.parse(",".join(measures), settings.measures), int(start), _DAYS
            )
            planner = explorer.planner(
                parts.uploaded(files) if files else example("simulated_hospital.csv"), population
            )
        except UserError as error:
            return parts.problem(error)
        forecast, capacity = (
            planner.beds([phase], _DAYS),
            Capacity(hospitalised=ward, critical=critical),
        )
        bands, history = forecast.bands(), planner.counts.frame.tail(60)
        return [
            html.H2(
                f"The chance that both capacities hold for {_DAYS} days is"
                f" {forecast.holds(capacity):.0%}",
                id="chance",
            ),
            *parts.notes(
                planner.warnings()
                if files
                else ["these are a simulated town's counts. Drop your own to replace them"]
            ),
            *(
                parts.graph(
                    f"{name}-chart", charts.beds(history[name], bands[name], beds, TITLES[name])
                )
                for name, beds in capacity
            ),
            html.P(
                "The effect of each measure is assumed, not fitted: see hospital.contacts and"
                " hospital.measures in the config.",
                className="small",
            ),
        ]

    controls = [
        parts.field("Measures", dcc.Checklist(list(NAMES), [], id="measures")),
        parts.slider("Days until they start", "start", 1, 45, 1, 1),
        parts.number("Ward beds", "ward", settings.capacity.hospitalised),
        parts.number("Intensive-care beds", "critical", settings.capacity.critical),
        parts.number("Population", "population", explorer.hospital.scenario.population),
        parts.upload(app, "counts-of-beds", "Drop or choose your daily beds, tests and deaths"),
    ]
    waiting = html.P(
        "Fitting the model, which takes about 20 seconds for new counts.", className="note"
    )
    return parts.tab(
        controls,
        [
            dcc.Loading(
                html.Div(id="beds", className="tall"), custom_spinner=waiting, delay_show=1000
            )
        ],
    )
