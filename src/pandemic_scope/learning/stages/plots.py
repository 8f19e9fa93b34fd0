"""The tables behind `dvc plots`."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pandemic_scope.core.export import write_csv
from pandemic_scope.learning.bundle import Bundle

_PLOTTED_ROWS = 1000


def write_plots(folder: Path, deaths: pd.DataFrame, bundles: Mapping[str, Bundle]) -> None:
    """``deaths`` has ``true_deaths``, and a column for each family. A realistic run's ``val_rmse``
    is its pinball loss, because dvc.yaml names one column for both."""
    predicted = deaths.head(_PLOTTED_ROWS).melt(
        "true_deaths", var_name="family", value_name="predicted_deaths"
    )
    curves = [
        pd.DataFrame(bundle.details["curve"], columns=["step", "train_rmse", "val_rmse"]).assign(
            family=family, progress=lambda curve: (curve["step"] / curve["step"].max()).round(4)
        )
        for family, bundle in bundles.items()
    ]
    write_csv(predicted, folder / "predicted.csv")
    write_csv(pd.concat(curves), folder / "training.csv")
