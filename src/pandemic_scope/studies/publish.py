"""Write a report's files, and log it as a run."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pandemic_scope.core.config.common import CommonConfig
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.report import Report, jsonable
from pandemic_scope.core.storage import checksum, fingerprint, flattened
from pandemic_scope.data.catalog import catalog
from pandemic_scope.errors import UserError

log = logging.getLogger(__name__)

_MAX_ARTIFACT_BYTES = 10 * 2**20


def publish(
    name: str,
    report: Report,
    inputs: Sequence[Path],
    folder: Path,
    project: Project,
    config: CommonConfig,
    track: bool = True,
) -> None:
    """The files come first, so that a store that cannot be used loses nothing."""
    digests = {path: checksum(path) for path in inputs if path.is_file()}
    credits = {file.sha256: file.credit for file in catalog().values()}
    sources = [
        f"{path.name} ({credits[digest]})" if digest in credits else path.name
        for path, digest in digests.items()
    ]
    if simulated := [source for source in sources if "simulated" in source.lower()]:
        report.warnings.insert(0, f"these data are simulated: {simulated[0]}")
    for warning in report.warnings:
        log.warning("warning: %s", warning)
    for output in report.files:
        if any((folder / output).resolve() == path.resolve() for path in inputs):
            raise UserError(
                f"{folder / output} is an input, and would be overwritten: give another --out"
            )
    files = report.save(folder, sources, config.as_yaml())
    if track:
        tags = {
            "command": name,
            "seed": str(config.seed),
            "data_hash": fingerprint(sorted(digests.values())),
        }
        report.summary["run_id"] = _track(name, report, files, tags, digests, project, config)


def _track(
    name: str,
    report: Report,
    files: Sequence[Path],
    tags: dict[str, str],
    digests: dict[Path, str],
    project: Project,
    config: CommonConfig,
) -> str:
    from pandemic_scope.core.tracking.provenance import DataFile, Provenance, source_tags
    from pandemic_scope.core.tracking.results import log_study
    from pandemic_scope.core.tracking.store import RunStore

    def plain(params: dict[str, Any], metrics: dict[str, float]) -> tuple[Any, Any]:
        finite = {key: value for key, value in jsonable(metrics).items() if value is not None}
        return jsonable(flattened(params)), finite

    inputs = [DataFile(p.name, p.as_posix(), digest, "input") for p, digest in digests.items()]
    return log_study(
        RunStore(project.home, config.tracking.experiment),
        name,
        plain(report.params, report.metrics),
        {part: plain(*values) for part, values in report.parts.items()},
        [path for path in files if path.stat().st_size < _MAX_ARTIFACT_BYTES],
        Provenance(config.as_yaml(), tags | source_tags(project.root), datasets=inputs),
    )
