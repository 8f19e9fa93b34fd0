"""The compiled world model. Start reading at ``loop.py``.

``WIDTH`` scenarios advance together, one to a SIMD lane, so each route is read once for them all.
Lanes never influence one another and the shortcuts here are exact, so a scenario's result
does not depend on which others share its group. ``dense.py`` states the same rules plainly.

The two dynamics differ only in the data handed in: see ``Network``.
"""
