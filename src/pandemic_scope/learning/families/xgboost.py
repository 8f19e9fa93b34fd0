"""Gradient-boosted trees."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, NonNegativeFloat, PositiveInt

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.settings import Settings
from pandemic_scope.learning.family import Fitting

IMPORTS = ["xgboost"]
FITS_QUANTILES = True

_FILE = "booster.ubj"
_REPORT_EVERY = 10
_Fraction = Annotated[float, Field(gt=0, le=1)]


class Params(Settings):
    """XGBoost's own parameters, plus the number of ``rounds`` and early stopping's ``patience``."""

    rounds: PositiveInt
    patience: PositiveInt
    learning_rate: _Fraction
    max_depth: Annotated[int, Field(ge=1, le=30)]
    min_child_weight: NonNegativeFloat = 1.0
    subsample: _Fraction = 1.0
    colsample_bytree: _Fraction = 1.0
    colsample_bynode: _Fraction = 1.0
    reg_lambda: NonNegativeFloat = 1.0
    reg_alpha: NonNegativeFloat = 0.0
    gamma: NonNegativeFloat = 0.0
    max_bin: Annotated[int, Field(ge=2)] = 256


@dataclass(frozen=True)
class Trees:
    booster: Any

    def predict(self, x: Floats) -> Floats:
        return self.booster.inplace_predict(x).astype(float)

    def save(self, folder: Path) -> None:
        (folder / _FILE).write_bytes(self.booster.save_raw("ubj"))


def fit(params: Params, fitting: Fitting) -> Trees:
    import xgboost as xgb

    # The toll is a share of a fixed population. A logistic link keeps predictions in bounds and,
    # like squared error, is minimised by the mean.
    loss: dict[str, Any] = {"objective": "reg:logistic", "eval_metric": "rmse"}
    if fitting.levels:
        loss = {
            "objective": "reg:quantileerror",
            "eval_metric": "quantile",
            "quantile_alpha": list(fitting.levels),
        }

    class Reporter(xgb.callback.TrainingCallback):
        def after_iteration(self, model: Any, epoch: int, evals_log: Any) -> bool:
            errors = (
                evals_log[split][loss["eval_metric"]][-1] for split in ("train", "validation")
            )
            return (epoch + 1) % _REPORT_EVERY == 0 and fitting.report(epoch + 1, *errors)

    # Not QuantileDMatrix: it calls back into Python from C, where a Ctrl-C would be lost.
    train = xgb.DMatrix(fitting.x, fitting.y, nthread=fitting.threads)
    validation = xgb.DMatrix(fitting.x_validation, fitting.y_validation, nthread=fitting.threads)
    booster = xgb.train(
        {
            **params.model_dump(exclude={"rounds", "patience"}),
            **loss,
            "seed": fitting.seed,
            "nthread": fitting.threads,
        },
        train,
        num_boost_round=params.rounds,
        evals=[(train, "train"), (validation, "validation")],
        callbacks=[xgb.callback.EarlyStopping(rounds=params.patience, save_best=True), Reporter()],
        verbose_eval=False,
    )
    return Trees(booster)


def load(folder: Path) -> Trees:
    import xgboost as xgb

    return Trees(xgb.Booster(model_file=bytearray((folder / _FILE).read_bytes())))
