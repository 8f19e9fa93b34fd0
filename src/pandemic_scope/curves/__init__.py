"""Fitting SIRD to reported counts, and simple forecasters to hold it against."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(
    api=["BacktestResult", "SirdFit", "backtest", "fit_sird"], study="curves", order=30
)
