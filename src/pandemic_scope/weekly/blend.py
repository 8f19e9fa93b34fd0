"""Blend the families: a weighted mean of their quantiles, with weights from validation data."""

from collections.abc import Sequence

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.learning.examples import Examples
from pandemic_scope.weekly.model import WeeklyModel
from pandemic_scope.weekly.scores import score_changes

BLEND = "blend"
_STEPS = 10


def blend(models: Sequence[WeeklyModel], validation: Examples) -> WeeklyModel:
    members = [member for model in models for member in model.members]
    shares = choose_shares([member.predict(validation.features) for member in members], validation)
    kept = np.flatnonzero(shares)
    return WeeklyModel(BLEND, tuple(members[n] for n in kept), tuple(shares[kept].tolist()))


def choose_shares(changes: Sequence[Floats], validation: Examples) -> Floats:
    """Ensemble selection (Caruana et al., 2004): add whichever helps most, ten times over.

    A family that adds nothing gets exactly nothing, and so need not be stored or loaded.
    """
    picks, total = np.zeros(len(changes)), np.zeros_like(changes[0])
    for step in range(1, _STEPS + 1):
        losses = [score_changes(validation, (total + one) / step)["log_wis"] for one in changes]
        best = int(np.argmin(losses))
        picks[best] += 1
        total += changes[best]
    return picks / _STEPS
