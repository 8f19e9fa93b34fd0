"""The five measures, how they combine, and what a schedule of them does to beta."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, get_args

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.hospital.contacts import SETTINGS, ContactModel
from pandemic_scope.hospital.settings import Measure, Measures, Setting

NAMES: tuple[str, ...] = get_args(Measure)
_ALIASES = {
    "case_isolation": "isolation",
    "home_quarantine": "quarantine",
    "mask": "masks",
    "social_distancing": "distancing",
}


@dataclass(frozen=True)
class Combination:
    """Measures in force together, each with its parameter: an age, a number of days, or 0."""

    measures: Mapping[str, int]

    def __post_init__(self) -> None:
        if {"isolation", "quarantine"} <= self.measures.keys():
            raise UserError(
                "isolation and quarantine cannot be in force together: quarantine includes it"
            )

    @classmethod
    def parse(cls, text: str, settings: Measures) -> Self:
        """From words such as ``masks,distancing:65,quarantine:14``, or ``none``."""
        days = settings.isolation_days
        defaults = {"distancing": settings.distancing_age, "isolation": days, "quarantine": days}
        measures = {}
        for word in filter(None, (word.strip().lower() for word in text.split(","))):
            name, _, value = word.replace("-", "_").replace(" ", "_").partition(":")
            name = _ALIASES.get(name, name)
            if name == "none":
                continue
            if name not in NAMES:
                raise UserError(
                    f"{word!r} is not one of the measures"
                    f" {', '.join(NAMES)}.{suggestion(name, NAMES)}"
                )
            if value and not (name in defaults and value.isdecimal() and len(value) < 4):
                raise UserError(
                    f"cannot read {word!r}: write distancing:AGE, isolation:DAYS or quarantine:DAYS"
                )
            measures[name] = int(value) if value else defaults.get(name, 0)
        return cls(measures)

    def __str__(self) -> str:
        chosen = {name: self.measures[name] for name in NAMES if name in self.measures}
        words = [f"{name}:{value}" if value else name for name, value in chosen.items()]
        return ",".join(words) or "none"


@dataclass(frozen=True)
class Phase:
    """Days count from the last fitted one, and both ends are included."""

    combination: Combination
    first: int
    last: int


def in_force(schedule: Sequence[Phase], day: int) -> Combination:
    """Each measure in its strictest form: from the youngest age, or for the most days."""
    measures: dict[str, int] = {}
    for phase in schedule:
        if phase.first <= day <= phase.last:
            for name, value in phase.combination.measures.items():
                strictest = min if name == "distancing" else max
                measures[name] = strictest(measures.get(name, value), value)
    return Combination(measures)


@dataclass(frozen=True)
class Effects:
    """What is uncertain about the measures, drawn once for each path."""

    contacts: ContactModel
    settings: Measures
    shares: Floats  # of transmission, by setting
    removal_rate: Floats  # of the infectious
    ramp_days: Floats

    @classmethod
    def draw(
        cls,
        contacts: ContactModel,
        settings: Measures,
        removal_rate: Floats,
        rng: np.random.Generator,
    ) -> Self:
        shares = contacts.draw_shares(len(removal_rate), rng)
        ramp_days = rng.uniform(*settings.ramp_days, len(removal_rate))
        return cls(contacts, settings, shares, removal_rate, ramp_days)

    def factor(self, combination: Combination) -> Floats:
        """Contacts with the measures over those without. Masks multiply the strongest other cut."""
        settings = self.settings
        measures = combination.measures

        def cuts(by_setting: Mapping[Setting, float]) -> Floats:
            return np.array([by_setting.get(name, 0) for name in SETTINGS])

        for_all = cuts(settings.lockdown if "lockdown" in measures else {})
        for_older = np.maximum(
            for_all, cuts(settings.distancing if "distancing" in measures else {})
        )
        older = self.contacts.older_than(measures.get("distancing", 0))
        at_home = self._share_at_home(measures)[:, None]
        cut = np.zeros_like(self.shares)
        for ages, general in ((older, for_older), (1 - older, for_all)):
            isolated = np.maximum(general, cuts(settings.isolation))
            cut += ages * (at_home * isolated + (1 - at_home) * general)
        masks = 1 - settings.compliance * settings.masks if "masks" in measures else 1
        return masks * (self.shares * (1 - settings.compliance * cut)).sum(axis=1)

    def _share_at_home(self, measures: Mapping[str, int]) -> Floats:
        """The share of infectious days that fall in isolation or quarantine."""
        days = measures.get("isolation") or measures.get("quarantine", 0)
        reached = np.full(len(self.shares), self.settings.symptomatic)
        if "quarantine" in measures:
            # It also reaches those with no symptoms who caught it at home from someone who had.
            reached += (1 - reached) * reached * self.shares[:, SETTINGS.index("home")]
        return reached * -np.expm1(-self.removal_rate * days)

    def over_time(self, schedule: Sequence[Phase], days: int) -> Floats:
        """Beta on each coming day over beta on the last fitted one, with that day's measures.

        Each change comes in evenly over ``ramp_days``.
        """
        changes = sorted({day for phase in schedule for day in (phase.first, phase.last + 1)})
        factor = np.ones((len(self.shares), days + 1))
        before = np.ones(len(self.shares))
        for change in changes:
            now = self.factor(in_force(schedule, change))
            progress = (np.arange(days + 1) - change + 1) / np.maximum(self.ramp_days, 1)[:, None]
            factor += (now - before)[:, None] * progress.clip(0, 1)
            before = now
        return factor[:, 1:] / np.maximum(factor[:, :1], 1e-6)
