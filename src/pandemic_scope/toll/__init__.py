"""The world's death toll from a pandemic's first two weeks, after Gil Martínez (2020)."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(
    api=[
        "Forecast",
        "Trajectory",
        "World",
        "compute_features",
        "draw_scenarios",
        "load_world",
        "predict",
        "simulate",
        "trajectory",
    ],
    has_task=True,
    order=10,
)
