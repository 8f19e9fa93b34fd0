"""Fill the HTML templates beside this file. Everything that goes in is escaped."""

from pathlib import Path
from typing import Any

import jinja2

from pandemic_scope.reports.numbers import people, shown


def render(template: str, **content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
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
    return environment.get_template(f"{template}.html.j2").render(**content)
