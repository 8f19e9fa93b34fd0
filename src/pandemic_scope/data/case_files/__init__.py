"""How a table of cases and deaths becomes counts. ``data.cases`` is the way in."""
