"""Weekly forecasts for many places, and the forecast hubs that collect and score them."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(order=5)
