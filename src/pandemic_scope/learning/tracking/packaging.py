"""Wrap a bundle as an MLflow model that loads anywhere."""

import shutil
import tempfile
import warnings
from pathlib import Path

import mlflow
import pandas as pd
from mlflow.models import ModelSignature
from mlflow.types import ColSpec, Schema

import pandemic_scope
from pandemic_scope.core.dependencies import installed_as
from pandemic_scope.learning.bundle import Bundle

_IMPORTS = ["filelock", "mlflow", "numpy", "pandas", "pydantic", "scipy", "tqdm", "yaml"]


def _requirements(libraries: list[str]) -> list[str]:
    """Pins for what loading imports. Pandemic Scope itself travels inside the model."""
    pins = []
    for library in sorted({*_IMPORTS, *libraries}):
        name, version = installed_as(library)
        if library == "xgboost":  # the small build has no wheel for macOS
            pins.append(f"xgboost-cpu=={version}; sys_platform != 'darwin'")
            pins.append(f"xgboost=={version}; sys_platform == 'darwin'")
        else:
            pins.append(f"{name}=={version}")
    return pins


def save_mlflow_model(bundle: Bundle, example: pd.DataFrame, target: Path) -> None:
    signature = ModelSignature(
        Schema([ColSpec("double", name) for name in bundle.model.feature_names]),
        Schema([ColSpec("double", name) for name in bundle.model.outputs]),
    )
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        parts = {name: Path(scratch, name) for name in ("bundle", "library")}
        shutil.copytree(bundle.folder, parts["bundle"])
        shutil.copytree(
            Path(pandemic_scope.__file__).parent,
            parts["library"] / "pandemic_scope",
            ignore=shutil.ignore_patterns("__pycache__", "_template", "starter_data"),
        )
        mlflow.pyfunc.save_model(
            str(target),
            python_model=str(Path(__file__).with_name("pyfunc_model.py")),
            artifacts={name: str(path) for name, path in parts.items()},
            signature=signature,
            input_example=example.reset_index(drop=True),
            pip_requirements=_requirements(bundle.model.libraries),
        )
