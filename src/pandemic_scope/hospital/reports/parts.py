"""What the hospital study's reports share."""

from typing import Any

import pandas as pd

from pandemic_scope.core.reports.report import Report
from pandemic_scope.hospital.backtest import BASELINES, MODEL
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
    return {name: rows.droplevel(0).to_dict("index") for name, rows in summary.groupby("series")}


def verdict(summary: pd.DataFrame) -> str:
    """One sentence on the model against the best baseline, which begins with any loss."""
    losses: dict[str, list[str]] = {}
    for series in summary.index.unique("series"):
        for name, scores in summary.loc[series, ["wis", "mae"]].items():
            best = scores[list(BASELINES)].idxmin()
            if scores[best] < scores[MODEL]:
                losses.setdefault(best, []).append(f"{TITLES[series].lower()} {name.upper()}")
    if not losses:
        return "No baseline beats the model in WIS or MAE."
    lost = [f"to {baseline} in {', '.join(names)}" for baseline, names in losses.items()]
    return f"The model loses {', and '.join(lost)}."
