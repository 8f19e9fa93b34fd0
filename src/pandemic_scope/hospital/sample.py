"""What a fit leaves for forecasting, and its stored form."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.storage import check_stamp, read_json, stamp
from pandemic_scope.data.days import Day, in_words, label
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.quantiles import band
from pandemic_scope.hospital.model import RATES, STATES, C, H
from pandemic_scope.hospital.settings import Ranges

FIT_FILE = "fit.json"


@dataclass(frozen=True)
class Sample:
    parameters: pd.DataFrame  # a row for each plausible set
    states: Floats  # at the end of the last day, for each set
    last_day: Day
    steps: int  # a day, in the simulation that best matches the fitted predictor

    @property
    def population(self) -> float:
        return float(self.states[0].sum().round(3))

    def intervals(self, ranges: Ranges) -> pd.DataFrame:
        """A parameter is identified if its 95% interval is half of its range or less."""
        rows = {}
        for name, (low, high) in ranges:
            interval = band(self.parameters[name].to_numpy(), 0.95)
            ratio = interval["upper"] / interval["lower"]
            is_narrow = high == low or np.log(ratio) <= 0.5 * np.log(high / low)
            # Beta's range is wide, so it must also be known to within a half.
            rows[name] = {**interval, "identified": is_narrow and (name != "beta" or ratio < 1.5)}
        return pd.DataFrame.from_dict(rows, "index").rename_axis("parameter")

    def stored(self) -> dict[str, Any]:
        return {
            **stamp("hospital fit"),
            "last_day": label(self.last_day),
            "steps": self.steps,
            "parameters": self.parameters.to_dict("list"),
            "states": self.states.tolist(),
        }

    @classmethod
    def from_stored(cls, content: Any, source: object) -> Self:
        check_stamp(content, "hospital fit", source)
        try:
            parameters = pd.DataFrame(content["parameters"], dtype=float)
            states = np.array(content["states"], float).reshape(len(parameters), STATES)
            rates = parameters[[*RATES, "beta", "daily_drift", "ward_scale", "critical_scale"]]
            if not ((rates >= 0).all(axis=None) and (states >= 0).all()):
                raise ValueError("a rate or a state is not a number of 0 or more")
            day = content["last_day"]
            day = pd.Timestamp(day) if isinstance(day, str) else day
            return cls(parameters, states, day, int(content["steps"]))
        except (KeyError, TypeError, ValueError) as error:
            raise UserError(f"{source} is damaged: {error}") from None


def read_sample(path: Path, counts: pd.DataFrame, population: float | None) -> Sample:
    """From a fit's folder or its file, provided that it is a fit of these counts."""
    path = path / FIT_FILE if path.is_dir() else path
    sample = Sample.from_stored(read_json(path), path)
    last_day = in_words(sample.last_day)
    is_same_size = population is None or abs(population - sample.population) <= 1
    beds = sample.states[0, [H, C]]
    differs = (counts[["hospitalised", "critical"]].iloc[-1] - beds).abs() > 0.5
    if last_day != in_words(counts.index[-1]) or not is_same_size or differs.any():
        raise UserError(
            f"{path} was fitted up to {last_day} for {sample.population:,.0f} people, with"
            f" {beds[0]:,.0f} on the ward and {beds[1]:,.0f} in intensive care: fit these"
            " counts again"
        )
    return sample
