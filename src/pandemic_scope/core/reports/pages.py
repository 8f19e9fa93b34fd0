"""Fill HTML templates. Everything that goes in is escaped."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from pandemic_scope.core.reports.numbers import people, shown


def render(template: Path, **content: Any) -> str:
    """``template`` may extend page.html.j2, which lies beside this file."""
    base_page = Path(__file__).with_name("page.html.j2")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, base_page.parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(
        people=people,
        shown=shown,
        fixed=lambda value, places: f"{round(value, places) + 0:.{places}f}",
        count="{:,}".format,
    )
    return environment.get_template(template.name).render(**content)


def data_uri(picture: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(picture).decode()
