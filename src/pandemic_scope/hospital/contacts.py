"""Who meets whom where: four age groups by four settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Self, get_args

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.city import read_city
from pandemic_scope.hospital.settings import Contacts, Setting

SETTINGS: tuple[Setting, ...] = get_args(Setting)
GROUPS = ["under 6", "6 to 22", "23 to 64", "65 and over"]
_GROUP_STARTS = [6, 23, 65]
_OLDEST = 90


@dataclass(frozen=True)
class ContactModel:
    ages: Floats
    people: Floats  # the share who are of each age
    contacts: Floats  # groups by settings
    settings: Contacts

    @classmethod
    def from_config(cls, settings: Contacts) -> Self:
        """Ages are spread evenly within each group."""
        ages = np.arange(float(_OLDEST))
        group = np.digitize(ages, _GROUP_STARTS)
        people = np.array(settings.people)[group] / np.bincount(group)[group]
        contacts = np.array([getattr(settings, name) for name in SETTINGS]).T
        return cls(ages, people / people.sum(), contacts, settings)

    @classmethod
    def from_statistics(cls, city: Mapping[str, pd.Series], settings: Contacts) -> Self:
        """A pupil meets the rest of a mean school, and a worker the rest of a mean workplace.

        Households are weighed by their members. The files do not say which ages live together, so
        the configured home contacts keep their proportions, and take the files' mean.
        """
        size = {name: np.average(count.index, weights=count) for name, count in city.items()}
        ages = city["age"].index.to_numpy(float)
        people = city["age"].to_numpy() / city["age"].sum()
        homes = city["households"]
        housemates = np.average(homes.index, weights=homes * homes.index) - 1
        home = np.array(settings.home)
        home *= housemates / (people @ home[np.digitize(ages, _GROUP_STARTS)] or 1)
        school = np.sign(settings.school) * max(size["schools"] - 1, 0)
        work = np.sign(settings.work) * max(size["workplaces"] - 1, 0)
        community = np.sign(settings.community) * size["communities"] * settings.ward_share
        return cls(ages, people, np.array([home, school, work, community]).T, settings)

    def table(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.contacts, pd.Index(GROUPS, name="ages"), list(SETTINGS))
        group = np.digitize(self.ages, _GROUP_STARTS)
        return frame.assign(people=np.bincount(group, self.people, len(GROUPS)))

    def _totals(self, from_age: float = 0) -> Floats:
        people = np.where(self.ages >= from_age, self.people, 0)
        return people @ self.contacts[np.digitize(self.ages, _GROUP_STARTS)]

    def older_than(self, age: float) -> Floats:
        """For each setting, the share of its contacts that people of this age or more make."""
        return self._totals(age) / np.maximum(self._totals(), 1e-300)

    def shares(self) -> Floats:
        """Each setting's share of transmission: as configured, or that of its weighted contacts."""
        if self.settings.shares is None:
            shares = self._totals() * [self.settings.weights.get(name, 1) for name in SETTINGS]
        else:
            shares = np.where(self._totals(), [self.settings.shares[name] for name in SETTINGS], 0)
        if not shares.sum():
            raise UserError("hospital.contacts leaves no contact with any weight")
        return shares / shares.sum()

    def draw_shares(self, n: int, rng: np.random.Generator) -> Floats:
        return rng.dirichlet(self.shares() * self.settings.certainty, n)


def contact_model(
    settings: Contacts, statistics: str | PathLike[str] | None = None
) -> ContactModel:
    if statistics is None:
        return ContactModel.from_config(settings)
    return ContactModel.from_statistics(read_city(Path(statistics)), settings)
