"""Hospital load and measures, after Hubar, Dumoulin, Duquenne and Lievens (Liège, 2021)."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(
    api=["backtest_hospital", "fit_hospital", "open_hospital_fit"], study="hospital", order=50
)
