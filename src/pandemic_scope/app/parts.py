"""Pieces that the tabs share. Dash shows strings as text, so users' words need no escaping here."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, State, dcc, html

from pandemic_scope.core.project import template_folder
from pandemic_scope.core.reports.numbers import shown
from pandemic_scope.core.reports.report import jsonable
from pandemic_scope.data.sources import Upload
from pandemic_scope.errors import UserError

MAX_UPLOAD_MB = 50

Uploads = tuple[Upload, ...]

# Runs in the browser, so that a file past the limit is never sent.
_KEEP_UPLOAD = """(contents, names) => {
    const bytes = contents.reduce((sum, base64) => sum + base64.length * 0.75, 0);
    return bytes > LIMIT ? {too_large: true} : {names, contents};
}""".replace("LIMIT", str(MAX_UPLOAD_MB * 2**20))


def field(label: str, control: Any) -> Any:
    return html.Div([html.Label(label, htmlFor=control.id), control], className="field")


def slider(label: str, name: str, low: float, high: float, value: float, step: float) -> Any:
    return field(label, dcc.Slider(low, high, step, value=value, id=name, marks=None))


def choice(label: str, name: str, options: Any, placeholder: str = "", value: Any = None) -> Any:
    return field(
        label,
        dcc.Dropdown(options, value, id=name, placeholder=placeholder, clearable=value is None),
    )


def number(label: str, name: str, value: float | None) -> Any:
    return field(label, dcc.Input(value, "number", debounce=True, id=name))


def tab(controls: Sequence[Any], results: Sequence[Any]) -> Any:
    return html.Div([html.Aside(list(controls)), html.Main(list(results))], className="columns")


def graph(name: str, figure: Mapping[str, Any] | None = None) -> Any:
    return dcc.Graph(name, figure=dict(figure or {}), config={"displayModeBar": False})


def problem(error: UserError) -> Any:
    return html.P(sentence(str(error)), className="problem", role="alert")


def notes(lines: Sequence[str]) -> list[Any]:
    return [html.P(sentence(line), className="note") for line in lines]


def sentence(text: str) -> str:
    first, space, rest = text.partition(" ")
    return f"{first.capitalize() if first.isalpha() and first.islower() else first}{space}{rest}"


def table(frame: pd.DataFrame) -> Any:
    rows = jsonable(frame.reset_index().to_dict("records"))
    head = html.Tr([html.Th(name) for name in rows[0]])
    return html.Table(
        html.Tbody(
            [head, *(html.Tr([html.Td(shown(value)) for value in row.values()]) for row in rows)]
        )
    )


def upload(app: Dash, name: str, prompt: str) -> Any:
    """A place to drop files, which end up in the store ``NAME-files``."""
    app.clientside_callback(
        _KEEP_UPLOAD,
        Output(f"{name}-files", "data"),
        Input(name, "contents"),
        State(name, "filename"),
        prevent_initial_call=True,
    )
    drop = dcc.Upload(
        f"{prompt} (up to {MAX_UPLOAD_MB} MB)", id=name, multiple=True, className="drop"
    )
    return html.Div([drop, dcc.Store(f"{name}-files")])


def uploaded(stored: Mapping[str, Any]) -> Uploads:
    if stored.get("too_large"):
        raise UserError(
            f"that is over the page's limit of {MAX_UPLOAD_MB} MB: use the command line for it"
        )
    contents = (base64.b64decode(text.partition(",")[2]) for text in stored["contents"])
    return tuple(map(Upload, stored["names"], contents))


def example(name: str) -> Uploads:
    return (Upload(name, (template_folder() / "examples" / name).read_bytes()),)
