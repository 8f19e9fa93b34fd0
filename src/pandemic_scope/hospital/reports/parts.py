"""What the hospital study's reports share."""

from typing import Any

import pandas as pd

from pandemic_scope.core.reports.report import Report
from pandemic_scope.hospital.contacts import SETTINGS, ContactModel

TITLES = {"hospitalised": "Ward", "critical": "Intensive care", "dead": "Deaths so far"}


def add_contacts(report: Report, contacts: ContactModel) -> None:
    shares = dict(zip(SETTINGS, contacts.shares(), strict=True))
    report.summary["transmission_shares"] = shares
    listed = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
    report.say(
        "The effect of measures is assumed, not fitted. It rests on each setting's share of"
        f" transmission ({listed}, each uncertain): set hospital.contacts for your own population."
    )
    report.table("Contacts a day:", contacts.table(), detail=True)


def nested(summary: pd.DataFrame) -> dict[str, Any]:
    return {
        series: rows.droplevel(0).to_dict("index") for series, rows in summary.groupby("series")
    }
