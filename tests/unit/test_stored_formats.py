"""Files that released versions wrote, on a made-up world. Add samples; never regenerate one."""

import json

import numpy as np
import pandas as pd
import pytest

from pandemic_scope.features.sets import FeatureSet
from pandemic_scope.models.bundle import Bundle
from pandemic_scope.pipeline.datasets import feature_table, read_examples, read_simulations
from pandemic_scope.pipeline.project import Project
from pandemic_scope.search.journal import Journal
from support import REPO

pytestmark = pytest.mark.parametrize(
    "release", sorted((REPO / "tests/stored").iterdir()), ids=lambda path: path.name
)


@pytest.mark.parametrize("family", ["xgboost", "selu"])
def test_a_stored_model_gets_the_same_features_and_gives_the_same_answers(release, family):
    bundle = Bundle.open(release / "models" / family)
    stored = read_examples(Project(release), "train").features
    own_features = FeatureSet.from_recipe(bundle.details["recipe"], bundle.world())
    computed = feature_table(read_simulations(release / "data/simulations", "train"), own_features)
    pd.testing.assert_frame_equal(computed.set_index("scenario")[stored.columns], stored)
    expected = json.loads((release / "predictions.json").read_text())[family]
    np.testing.assert_allclose(bundle.model.predict(stored.head(5)), expected, rtol=1e-5)


def test_a_stored_journal_opens(release):
    (trial,) = Journal(release / "journal").trials()
    assert (trial.state, trial.params["rounds"], trial.curve[-1].step) == ("complete", 10, 10)
