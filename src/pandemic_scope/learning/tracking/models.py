"""A run for each model, and a logged model that its scores are linked to."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from mlflow.entities import LoggedModelOutput

from pandemic_scope.core.tracking.provenance import Provenance, prefixed
from pandemic_scope.core.tracking.store import RunStore
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.fitting import CurvePoint
from pandemic_scope.learning.tracking.packaging import save_mlflow_model
from pandemic_scope.learning.tracking.searches import as_curves


def log_model(
    store: RunStore,
    bundle: Bundle,
    example: pd.DataFrame,
    tags: Mapping[str, str],
    provenance: Provenance,
) -> tuple[str, str]:
    """The ids of the run and of the logged model."""
    details, client, family = bundle.details, store.client, bundle.model.family
    name = provenance.run_name(f"{family} model", details["search_key"])
    with store.run(name, {**tags, "kind": "model"}) as run_id:
        curve = [CurvePoint(*point) for point in details["curve"]]
        store.log(run_id, details["params"], curves=as_curves(curve, bundle.model.objective))
        store.log_provenance(run_id, provenance)
        params = {key: str(value) for key, value in details["params"].items()}
        model_id = client.create_logged_model(
            store.experiment_id, f"{bundle.task_name}-{family}", run_id, params=params
        ).model_id
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "model")
            save_mlflow_model(bundle, example, folder)
            client.log_artifacts(run_id, str(folder), "model")  # where its version points
            client.log_model_artifacts(model_id, str(folder))
        client.finalize_logged_model(model_id, "READY")
        client.log_outputs(run_id, [LoggedModelOutput(model_id, 0)])
        store.log(run_id, metrics=prefixed("val", details["validation"]), model_id=model_id)
    return run_id, model_id
