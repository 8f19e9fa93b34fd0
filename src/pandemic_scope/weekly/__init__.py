"""Weekly forecasts for many places, and the forecast hubs that collect and score them."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(
    api=[
        "HubBacktest",
        "Submission",
        "Validation",
        "WeeklyForecast",
        "forecast",
        "hub_backtest",
        "hub_submission",
        "hub_validate",
    ],
    has_task=True,
    order=5,
)
