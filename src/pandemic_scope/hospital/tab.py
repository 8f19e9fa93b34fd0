"""The Hospital tab."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from pandemic_scope.app import charts, parts
from pandemic_scope.core.params import standing_overrides
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.style import BLUE, ORANGE
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.config import HospitalConfig
from pandemic_scope.hospital.measures import NAMES, Combination, Phase
from pandemic_scope.hospital.reader import read_hospital
from pandemic_scope.hospital.reports.parts import TITLES
from pandemic_scope.hospital.settings import Capacity
from pandemic_scope.hospital.study import Planner
from pandemic_scope.studies.study import study_config

LABEL = "Hospital"
SECTIONS = ["hospital"]

_DAYS = 90
_CONTROLS = ["tabs", "measures", "start", "population", "ward", "critical"]


def _beds_chart(
    history: pd.Series, band: pd.DataFrame, capacity: float, title: str
) -> charts.Figure:
    limit = pd.Series(capacity, [history.index[0], band.index[-1]])
    traces = [
        charts.band(band["lower"], band["upper"], "95%", 0.2),
        charts.line(band["median"], "median", BLUE),
    ]
    traces += [
        charts.dots(history, "reported"),
        charts.line(limit, "capacity", ORANGE, dash="dash"),
    ]
    return charts.chart(traces, title, "" if isinstance(band.index, pd.DatetimeIndex) else "day")


def add_tab(app: Dash, project: Project, overrides: Sequence[str]) -> Any:
    config = study_config(HospitalConfig, project, [*standing_overrides(project), *overrides])
    settings = config.hospital
    fitting = threading.Lock()  # requests that come during a fit wait, and do not start their own

    @lru_cache(4)
    def fitted(uploads: parts.Uploads, population: float) -> Planner:
        planner = Planner(read_hospital(uploads[0]), population, config)
        planner.beds([], 1)
        return planner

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
            uploads = parts.uploaded(files) if files else parts.example("simulated_hospital.csv")
            with fitting:
                planner = fitted(uploads, population)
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
                    f"{name}-chart", _beds_chart(history[name], bands[name], beds, TITLES[name])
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
        parts.number("Population", "population", config.scenario.population),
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
