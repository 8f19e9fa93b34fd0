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
from pandemic_scope.data.days import after
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.api import fit_hospital
from pandemic_scope.hospital.config import HospitalConfig
from pandemic_scope.hospital.fit import HospitalFit
from pandemic_scope.hospital.measures import NAMES, Combination
from pandemic_scope.hospital.reports.parts import TITLES
from pandemic_scope.studies.study import study_config

LABEL = "Hospital"
SECTIONS = ["hospital"]

_DAYS = 90
_CONTROLS = ["tabs", "measures", "start", "population", "ward", "critical", "beds-region"]


def _beds_chart(
    history: pd.Series, band: pd.DataFrame, capacity: float, title: str
) -> charts.Figure:
    limit = pd.Series(capacity, [history.index[0], band.index[-1]])
    traces = [
        charts.band(band["lower"], band["upper"], "95%", 0.2),
        charts.line(band["median"], "median", BLUE),
        charts.dots(history, "reported"),
        charts.line(limit, "capacity", ORANGE, dash="dash"),
    ]
    return charts.chart(traces, title, "" if isinstance(band.index, pd.DatetimeIndex) else "day")


def add_tab(app: Dash, project: Project, overrides: Sequence[str]) -> Any:
    config = study_config(HospitalConfig, project, [*standing_overrides(project), *overrides])
    settings = config.hospital
    fitting = threading.Lock()  # requests that come during a fit wait, and do not start their own

    @lru_cache(4)
    def fitted(uploads: parts.Uploads, population: float, region: str | None) -> HospitalFit:
        return fit_hospital(uploads, population, region=region, config=config)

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
        region: str | None,
        files: Any,
    ) -> Any:
        if tab != "hospital":  # the fit waits until somebody wants it
            raise PreventUpdate
        try:
            if not all((number or 0) > 0 for number in (population, ward, critical, start)):
                raise UserError("the population, both capacities and the start must be above 0")
            chosen = str(Combination.parse(",".join(measures), settings.measures))
            uploads = parts.uploaded(files) if files else parts.example("simulated_hospital.csv")
            with fitting:
                fit = fitted(uploads, population, (region or "").strip() or None)
        except UserError as error:
            return parts.problem(error)
        first = after(fit.sample.last_day, int(start))
        forecast = fit.forecast(
            chosen, first, days=_DAYS, ward_capacity=ward, critical_capacity=critical
        )
        history = fit.history.tail(60)
        chance = f"{forecast.chance_both_hold:.0%}"
        example = "these are a simulated town's counts. Drop your own to replace them"
        return [
            html.H2(
                f"The chance that both capacities hold for {_DAYS} days is {chance}", id="chance"
            ),
            *parts.notes(
                [" ".join(fit.counts.reading.lines()), *fit.warnings] if files else [example]
            ),
            *(
                parts.graph(
                    f"{name}-chart",
                    _beds_chart(history[name], forecast.bands[name], beds, TITLES[name]),
                )
                for name, beds in forecast.capacity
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
        parts.field("Region", dcc.Input(id="beds-region", debounce=True, placeholder="all")),
        parts.upload(app, "counts-of-beds", "Drop or choose your beds, tests and deaths"),
    ]
    waiting = html.P(
        "Fitting the model, which takes about 20 seconds for new counts.", className="note"
    )
    beds = html.Div(id="beds", className="tall")
    return parts.tab(controls, [dcc.Loading(beds, custom_spinner=waiting, delay_show=1000)])
