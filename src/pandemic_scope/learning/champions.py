"""Find the model to answer with."""

from contextlib import suppress

from pandemic_scope.core.config.common import Tracking
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import MANIFEST, read_json
from pandemic_scope.core.tracking.lookup import NeedsMlflowError, has_store, local_champion
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle, is_realistic
from pandemic_scope.learning.metrics import loss

# The registered names in conf/: of the world's toll, and of the realistic experiment's quantiles.
_NAMES = {False: "death-toll", True: "reported-deaths"}

# A model, and its version if it came from the registry.
Found = tuple[Bundle, int | None]


def find_model(
    project: Project, tracking: Tracking, realistic: bool, number: int | None = None
) -> Found | None:
    """The registry's champion of this kind.

    Without one, as after ``dvc pull``, the best in models/.
    """
    name = _NAMES[realistic] if tracking.model_name in _NAMES.values() else tracking.model_name
    if has_store(project.home):
        found = _registered(project, tracking, name, number)
        if found and is_realistic(found[0].details) == realistic:
            return found
    if number is not None:
        raise UserError(f"there is no registry here to hold version {number} of this kind of model")
    folders = [
        path.parent
        for path in sorted(project.models.glob(f"*/{MANIFEST}"))
        if is_realistic(read_json(path)) == realistic
    ]
    bundles = [Bundle.open(folder) for folder in folders]
    return (
        (min(bundles, key=lambda bundle: loss(bundle.details["validation"])), None)
        if bundles
        else None
    )


def require_model(
    project: Project, tracking: Tracking, realistic: bool, number: int | None = None
) -> Found:
    if found := find_model(project, tracking, realistic, number):
        return found
    raise UserError(
        f"there is no trained model yet: run `pscope run{' experiment=realistic' * realistic}`"
        " first"
    )


def _registered(
    project: Project, tracking: Tracking, name: str, number: int | None
) -> Found | None:
    if number is None:
        with suppress(NeedsMlflowError):
            champion = local_champion(project.home, name)
            return (Bundle.open(champion[0]), champion[1]) if champion else None

    from pandemic_scope.core.tracking.store import RunStore
    from pandemic_scope.learning.tracking.registry import Registry

    registry = Registry(RunStore(project.home, tracking.experiment), name)
    version = registry.champion() if number is None else registry.version(number)
    return None if version is None else (registry.bundle(version), int(version.version))
