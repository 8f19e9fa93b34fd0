"""One country's reported deaths, from the first weeks of its reports: the realistic model."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(
    api=["OutbreakForecast", "predict_outbreak"], has_task=True, study="covid", order=20
)
