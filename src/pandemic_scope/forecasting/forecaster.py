"""The one interface of everything that forecasts."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from pandemic_scope.forecasting.history import History


class ForecastError(RuntimeError):
    """A method has no answer for this history. The message is the reason, in a word or two."""


class Forecaster(Protocol):
    """Any function or object that can be called like this."""

    def __call__(
        self, history: History, horizons: Sequence[int], rng: np.random.Generator, /
    ) -> ArrayLike | Mapping[str, ArrayLike]:
        """Forecast ``history.target``, whose past is ``history.values``.

        Give quantiles, as places by horizons by the 23 ``HUB_LEVELS``. Or give points, as places by
        horizons: a backtest spreads them by its baseline's past errors. A model that fits all of
        ``history.targets`` at once gives a dict of them, and is then called once for each origin.

        Give NaN for a place that has no forecast, or raise ``ForecastError`` if none has.
        """
