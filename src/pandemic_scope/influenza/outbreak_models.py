"""The three Gaussian processes and their baselines: each gives the chance of an outbreak week."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from sklearn.cluster import MiniBatchKMeans
from sklearn.linear_model import LassoCV, LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_predict
from xgboost import XGBClassifier, XGBRegressor

from pandemic_scope.core.arrays import Floats
from pandemic_scope.influenza.kernels import Embedding, SumKernel, Term
from pandemic_scope.influenza.panel import COVARIATE, POSITION, RECENT, SEASON, tree_inputs
from pandemic_scope.influenza.settings import Outbreaks
from pandemic_scope.influenza.sparse_gp import Classifier, Regression

_FOLDS = 4


@dataclass(frozen=True)
class OutbreakModels:
    """Rows of a ``Panel``: those to learn from, and those to give chances for."""

    training: pd.DataFrame
    asked: pd.DataFrame
    with_counts: bool
    settings: Outbreaks
    seed: int

    def _standardised(self, columns: Sequence[str]) -> tuple[Floats, Floats]:
        """On the training rows' scale. What is missing takes their mean, or a low ``level``."""
        frames = [rows[list(columns)].astype(float) for rows in (self.training, self.asked)]
        floors = frames[0].filter(regex="^level").quantile(0.1)
        centre = frames[0].mean()
        scale = frames[0].std().replace(0, 1)
        if "time" in columns:  # stays in years
            centre["time"], scale["time"] = 0, 1
        training, asked = (
            ((frame.fillna(floors) - centre) / scale).fillna(0).clip(-60, 60).to_numpy()
            for frame in frames
        )
        return training, asked

    @cached_property
    def _folds(self) -> list[tuple[np.ndarray, np.ndarray]]:
        years = self.training["year"]
        return list(GroupKFold(min(_FOLDS, years.nunique())).split(years, groups=years))

    @cached_property
    def covariates(self) -> list[str]:
        """Those that a lasso keeps, at the largest penalty within a standard error of the best."""
        offered = [name for name in self.training if name.startswith(COVARIATE)]
        if not offered:
            return []
        x, _ = self._standardised(offered)
        y = self.training["outbreak"]
        path = LassoCV(alphas=30, cv=self._folds).fit(x, y)
        errors = path.mse_path_ - path.mse_path_[[path.mse_path_.mean(axis=1).argmin()]]
        is_good = errors.mean(axis=1) <= errors.std(axis=1) / np.sqrt(len(self._folds))
        chosen = LassoCV(alphas=[path.alphas_[is_good].max()], cv=self._folds).fit(x, y)
        return [name for name, weight in zip(offered, chosen.coef_, strict=True) if weight]

    def _inducing(self, x: Floats) -> Floats:
        n = min(self.settings.gp.inducing_points, len(np.unique(x, axis=0)))
        return MiniBatchKMeans(n, random_state=self.seed, n_init=1).fit(x).cluster_centers_

    def gp(self) -> dict[str, Floats]:
        groups = [POSITION, self.covariates, RECENT if self.with_counts else []]
        columns = ["time", *(name for group in groups for name in group)]
        terms = [Term("matern", [columns.index(name) for name in group], 2) for group in groups]
        kernel = SumKernel([Term("periodic", [0]), Term("rbf", [0], 0.5, 0.25), *terms])
        x, asked = self._standardised(columns)
        model = Classifier(kernel, self._inducing(x))
        rng = np.random.default_rng(self.seed)
        model.learn(x, self.training["outbreak"].to_numpy(), self.settings.gp, rng)
        return {"gp": model.predict(asked)}

    def deep_kernel_gp(self) -> dict[str, Floats]:
        x, asked = self._standardised(
            [name for name in tree_inputs(self.covariates, self.with_counts) if name != "week"]
        )
        rng = np.random.default_rng(self.seed)
        kernel = SumKernel([Term("rbf", range(Embedding.WIDTHS[-1]), 2, 2)])
        model = Classifier(kernel, self._inducing(x), Embedding(x.shape[1], rng))
        gentler = self.settings.gp.model_copy(
            update={"learning_rate": self.settings.gp.learning_rate / 4}
        )
        model.learn(x, self.training["outbreak"].to_numpy(), gentler, rng)
        return {"deep_kernel_gp": model.predict(asked)}

    def xgboost_gp(self) -> dict[str, Floats]:
        """Also the two forms of XGBoost alone: the same regressor, and a classifier.

        The regressor learns the level, squashed so that weeks near the threshold count most. The
        process learns its out-of-fold residuals, because those in-sample are far too small.
        """
        inputs = tree_inputs(self.covariates, self.with_counts)
        params = self.settings.xgboost.model_dump()
        params |= {"subsample": 0.8, "colsample_bytree": 0.7, "random_state": self.seed}
        x, asked = self.training[inputs], self.asked[inputs]
        y = np.tanh(self.training["target"].to_numpy())
        out_of_fold = cross_val_predict(XGBRegressor(**params), x, y, cv=self._folds).astype(float)
        mean = XGBRegressor(**params).fit(x, y).predict(asked).astype(float)

        with_mean = replace(
            self,
            training=self.training.assign(mean=out_of_fold),
            asked=self.asked.assign(mean=mean),
        )
        residuals = y - out_of_fold
        # Terms in time would carry the last training weeks' errors into the test year.
        others = RECENT if self.with_counts else [*SEASON, *POSITION, *self.covariates]
        columns = ["mean", *others]
        kernel = SumKernel([Term("matern", range(len(columns)), 2, residuals.var() / 30 + 1e-9)])
        points, asked_points = with_mean._standardised(columns)
        process = Regression(kernel, self._inducing(points), residuals.var() + 1e-9)
        process.learn(points, residuals, self.settings.gp, np.random.default_rng(self.seed))
        process.condition(points, residuals)
        classifier = XGBClassifier(**params).fit(x, self.training["outbreak"])
        return {
            "xgboost_gp": self._calibrated(
                out_of_fold + process.predict(points)[0], mean + process.predict(asked_points)[0]
            ),
            "xgboost": self._calibrated(out_of_fold, mean),
            "xgboost_classifier": classifier.predict_proba(asked)[:, 1].astype(float),
        }

    def _calibrated(self, training: Floats, asked: Floats) -> Floats:
        """From a score to a chance, by logistic regression on the training rows."""
        logistic = LogisticRegression(C=100).fit(training[:, None], self.training["outbreak"])
        return logistic.predict_proba(asked[:, None])[:, 1]

    def baselines(self) -> dict[str, Floats]:
        """Persistence ranks by the latest count; climatology is the week's rate in training."""
        low = self.training["level"].quantile(0.1)
        levels = [rows["level"].fillna(low).to_numpy() for rows in (self.training, self.asked)]
        rates = self.training.groupby("week")["outbreak"].mean()
        by_week = self.asked["week"].map(rates).fillna(self.training["outbreak"].mean())
        return {
            "persistence": self._calibrated(*levels),
            "climatology": self.asked["climatology"].fillna(by_week).to_numpy(),
        }
