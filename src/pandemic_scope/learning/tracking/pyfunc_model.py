"""The script that MLflow stores with each model and runs to load it ("models from code")."""

import sys
from pathlib import Path
from typing import Any

import mlflow
import pandas as pd


class StoredModel(mlflow.pyfunc.PythonModel):
    """Features in, and for each row a prediction or, if the model has several, a frame."""

    _skip_type_hint_validation = True

    def load_context(self, context: Any) -> None:
        # Last on the path: an installed release wins, and this copy serves where there is none.
        sys.path.append(context.artifacts["library"])
        from pandemic_scope.learning.bundle import Bundle

        self.model = Bundle.open(Path(context.artifacts["bundle"])).model

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> Any:
        from pandemic_scope.errors import UserError

        try:
            predicted = self.model.predict(model_input)
        except UserError as error:
            raise mlflow.MlflowException.invalid_parameter_value(str(error)) from None
        return (
            predicted
            if predicted.ndim == 1
            else pd.DataFrame(predicted, columns=self.model.outputs)
        )


mlflow.models.set_model(StoredModel())
