"""What must hold of the influenza counts and their covariates."""

import re

from pandemic_scope.core.checks import rules
from pandemic_scope.core.checks.gate import Suite
from pandemic_scope.data.checks import MOST_PEOPLE, table_suite
from pandemic_scope.influenza.counts import FluCounts
from pandemic_scope.influenza.covariate import Covariate

_PLAUSIBLE = {
    "temperature": (-60, 50),  # a monthly mean, in degrees Celsius
    "precipitation": (0, 3000),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "physicians": (0, 50),
    "smoking": (0, 100),
    "hours_worked": (500, 4000),
}


def flu_suite(flu: FluCounts) -> Suite:
    frame = flu.rows.set_index(["place", "start"], drop=False)
    checks = [
        *rules.schema("year", "week"),
        rules.row_count(52),
        rules.unique("place", "year", "week"),
        rules.between("week", 1, 53),
        rules.between("count", 0, MOST_PEOPLE),
        rules.varies("count"),
    ]
    return table_suite(
        "influenza", flu.reading.files, frame[["place", "year", "week", "count"]], checks
    )


def covariate_suite(covariate: Covariate) -> Suite:
    low, high = _PLAUSIBLE.get(covariate.name, (-1e15, 1e15))
    checks = [rules.between("value", low, high), rules.varies("value")]
    name = re.sub(r"\W", "_", covariate.name, flags=re.ASCII)
    return table_suite(
        f"covariate_{name}", covariate.name, covariate.values.set_index(["code", "when"]), checks
    )
