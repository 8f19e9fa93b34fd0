"""Copy the best model of `pscope run experiment=weekly` into the package, as its shipped weights.

Run it in the project where that experiment ran last.
"""

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import MANIFEST, atomic_folder, seal
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.weekly.model import SHIPPED


def main() -> None:
    manifests = Project.find().of_task("weekly").models.glob(f"*/{MANIFEST}")
    bundles = [Bundle.open(path.parent) for path in manifests]
    if not bundles:
        raise SystemExit("run `pscope run experiment=weekly` first")
    best = min(bundles, key=lambda bundle: bundle.validation_loss)
    if best.details["smoke"] or best.details["recipe"]["histories"]:
        raise SystemExit("the shipped weights come from a full run on simulations alone")
    kept = {key: best.details[key] for key in ("task", "family", "n_train", "validation")}
    with atomic_folder(SHIPPED) as draft:
        best.model.save(draft)
        seal(draft, "model", **kept)
    print(f"Wrote the {best.model.family} to {SHIPPED}")


if __name__ == "__main__":
    main()
