"""What a fit leaves for forecasting, and its stored form."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.storage import check_stamp, stamp
from pandemic_scope.data.days import Day, label
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.model import RATES, STATES


@dataclass(frozen=True)
class Sample:
    parameters: pd.DataFrame  # a row for each plausible set
    states: Floats  # at the end of the last day, for each set
    last_day: Day
    steps: int  # a day, in the simulation that best matches the fitted predictor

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
            day, parameters = content["last_day"], pd.DataFrame(content["parameters"], dtype=float)
            states = np.array(content["states"], float).reshape(len(parameters), STATES)
            if (
                not (
                    parameters[[*RATES, "beta", "daily_drift", "ward_scale", "critical_scale"]] >= 0
                ).all(axis=None)
                or not (states >= 0).all()
            ):
                raise ValueError("a rate or a state is not a number of 0 or more")
            return cls(
                parameters,
                states,
                pd.Timestamp(day) if isinstance(day, str) else day,
                int(content["steps"]),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise UserError(f"{source} is damaged: {error}") from None
