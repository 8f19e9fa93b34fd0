"""What must hold of the hospital counts."""

import pandas as pd

from pandemic_scope.core.checks import rules
from pandemic_scope.core.checks.gate import Suite
from pandemic_scope.data.checks import MOST_PEOPLE, SOUND_DAYS, table_suite
from pandemic_scope.hospital.counts import days_summed


def hospital_suite(name: str, file: str, frame: pd.DataFrame) -> Suite:
    tests = frame["tests"].where(days_summed(frame, "tests") == days_summed(frame, "positives"))
    known = frame.assign(positive_share=frame["positives"] / tests.where(tests > 0))
    known = known.dropna(axis=1, how="all")
    checks = [rules.row_count(14)]
    for column in known:
        high = 1 if column == "positive_share" else MOST_PEOPLE
        checks.append(rules.between(column, 0, high, mostly=SOUND_DAYS))
    checks += [rules.varies(column) for column in known.columns.intersection(["hospitalised"])]
    return table_suite(name, file, known, checks)
