"""Beds from Python. ``config`` is for commands and studies, which have composed theirs already."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Unpack

from pandemic_scope.data.hints import ReadOptions
from pandemic_scope.data.sources import Sources
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.hospital.backtest import BedBacktest, backtest_beds, origins_from
from pandemic_scope.hospital.config import HospitalConfig
from pandemic_scope.hospital.counts import HospitalCounts
from pandemic_scope.hospital.estimation import estimate
from pandemic_scope.hospital.fit import HospitalFit
from pandemic_scope.hospital.reader import read_hospital
from pandemic_scope.hospital.sample import read_sample
from pandemic_scope.studies.study import command_config

__all__ = ["backtest_hospital", "fit_hospital", "open_hospital_fit"]


def fit_hospital(
    counts: Sources | HospitalCounts,
    population: float,
    *,
    region: str | None = None,
    until: object = None,
    overrides: Sequence[str] = (),
    config: HospitalConfig | None = None,
    **options: Unpack[ReadOptions],
) -> HospitalFit:
    """Fit the seven-state model up to the day ``until``. Forecasts are scored on later days."""
    config = config or command_config(HospitalConfig, overrides)
    everything = read_hospital(counts, region, **options)
    fitted = everything.until(until)
    sample, diagnostics = estimate(
        fitted.frame, population, config.hospital.fit, config.seed, config.engine
    )
    return HospitalFit(everything, sample, config.hospital, config.seed, config.engine, diagnostics)


def open_hospital_fit(
    folder: str | PathLike[str],
    counts: Sources | HospitalCounts,
    population: float | None = None,
    *,
    region: str | None = None,
    until: object = None,
    overrides: Sequence[str] = (),
    config: HospitalConfig | None = None,
    **options: Unpack[ReadOptions],
) -> HospitalFit:
    """A fit that was saved in ``folder``, with the counts that it was fitted to."""
    config = config or command_config(HospitalConfig, overrides)
    everything = read_hospital(counts, region, **options)
    sample = read_sample(Path(folder), everything.until(until).frame, population)
    return HospitalFit(everything, sample, config.hospital, config.seed, config.engine)


def backtest_hospital(
    counts: Sources | HospitalCounts,
    population: float,
    first_origin: object,
    *,
    origins: int = 6,
    step: int = 7,
    days: int = 14,
    forecasters: Mapping[str, Forecaster] | None = None,
    region: str | None = None,
    overrides: Sequence[str] = (),
    config: HospitalConfig | None = None,
    **options: Unpack[ReadOptions],
) -> BedBacktest:
    """Score the model, the baselines and your own ``forecasters`` from several origins."""
    if not (0 < origins <= 1000 and 0 < days <= 365 and step > 0):
        raise UserError("give 1 to 1,000 origins, a day or more apart, and 1 to 365 days")
    config = config or command_config(HospitalConfig, overrides)
    read = read_hospital(counts, region, **options)
    chosen = origins_from(read.frame.index, first_origin, origins, step, days)
    return backtest_beds(
        read,
        population,
        chosen,
        days,
        forecasters or {},
        config.hospital,
        config.seed,
        config.engine,
    )
