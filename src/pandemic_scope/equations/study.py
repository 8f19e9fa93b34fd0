"""The discovery study: equations for a known system, a table of states, one region or many."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pandemic_scope.core.config.validation import validated
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.cases import CaseFiles, flaws_in_brief
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.oxcgrt import read_stringency
from pandemic_scope.data.plain_tables import read_indicators, read_states
from pandemic_scope.data.table import NoSuchColumnError
from pandemic_scope.equations.config import DiscoveryConfig
from pandemic_scope.equations.countries import STATE, discover_countries, scaled_cases
from pandemic_scope.equations.report import countries_report, single_report
from pandemic_scope.equations.settings import Candidates
from pandemic_scope.equations.single import discover_single
from pandemic_scope.equations.systems import simulate_system
from pandemic_scope.errors import UserError
from pandemic_scope.studies.checks import case_suites
from pandemic_scope.studies.study import Inputs, Study

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite


@dataclass(frozen=True)
class Request:
    files: Sequence[Path] = ()
    hints: Hints = field(default_factory=Hints)
    system: str | None = None
    states: Sequence[str] = ()
    inputs: Sequence[str] = ()
    region: str | None = None
    until: str | None = None
    stringency: Path | None = None
    indicators: Path | None = None
    candidates: Mapping[str, Any] = field(default_factory=dict)  # changes to the configured ones

    def terms(self, configured: Candidates, **defaults: Any) -> Candidates:
        content = {**configured.model_dump(), **defaults, **self.candidates}
        return validated(Candidates, content, "--")

    @property
    def side_hints(self) -> Hints:
        """For the covariates' files, whose columns are not the ones that were mapped."""
        return replace(self.hints, columns={}, sheet=None)


def discover(request: Request, config: DiscoveryConfig) -> Report:
    settings = config.discover
    if request.system:
        table, inputs = simulate_system(request.system)
        fit = discover_single(table, inputs, request.terms(settings.table), settings)
        return single_report(fit, f"Equations of the simulated {request.system} system")
    if request.states or request.inputs:
        return _of_table(request, config)
    try:
        cases = CaseFiles(request.files, request.hints, needed=["cases"])
    except NoSuchColumnError:
        if len(request.files) > 1 or request.region or request.stringency or request.indicators:
            raise
        return _of_table(request, config)
    if request.region or len(cases.regions) == 1:
        return _of_region(cases.select(request.region).until_flag(request.until), request, config)

    everyone, warnings = cases.every_region()
    everyone = [
        counts.until_flag(request.until) for counts in everyone if counts.starts_by(request.until)
    ]
    stringency = (
        read_stringency(request.stringency, request.side_hints) if request.stringency else None
    )
    indicators = (
        read_indicators(request.indicators, request.side_hints) if request.indicators else None
    )
    found = discover_countries(
        everyone, stringency, indicators, request.terms(settings.countries), settings, config.seed
    )
    report = countries_report(found, settings.scale, stringency is not None)
    used = [
        c.until(scaled_cases(c, settings).index[-1])
        for c in everyone
        if c.region not in found.left_out
    ]
    report.warnings += warnings + flaws_in_brief(used)
    return report


def _of_table(request: Request, config: DiscoveryConfig) -> Report:
    if len(request.files) != 1:
        raise UserError("a table of states is one file")
    table, inputs, has_time = read_states(
        request.files[0], request.states, request.inputs, request.hints
    )
    # Rows with no time are steps, and so are rows with earlier states among their terms.
    is_stepped = not has_time or request.candidates.get("lags")
    terms = request.terms(config.discover.table, **({"form": "discrete"} if is_stepped else {}))
    return single_report(
        discover_single(table, inputs, terms, config.discover),
        f"Equations of {request.files[0].name}",
    )


def _of_region(counts: Counts, request: Request, config: DiscoveryConfig) -> Report:
    settings = config.discover
    if request.indicators:
        raise UserError("--indicators tells countries apart, so it needs many: leave out --region")
    table = scaled_cases(counts, settings).to_frame(STATE)
    if request.stringency:
        levels = read_stringency(request.stringency, request.side_hints).reindex(
            table.index, columns=[counts.code]
        )
        if levels.isna().any(axis=None):
            raise UserError(
                f"{request.stringency} does not cover {counts.region or 'this region'} on every day"
            )
        table["stringency"] = levels[counts.code] / 100
    fit = discover_single(
        table.reset_index(drop=True),
        list(table.columns[1:]),
        request.terms(settings.country),
        settings,
        is_running_total=True,
    )
    meaning = (
        f"x is total cases / {settings.scale:,.0f}, and time runs in days from"
        f" {settings.min_cases:g} cases. "
    )
    report = single_report(
        fit, f"Equations of the cases in {counts.region or request.files[0].name}", meaning
    )
    report.warnings += counts.until(table.index[-1]).warnings()
    if request.stringency:
        report.warnings.append(
            "the held-out run is told the stringency of its days, so it is not a forecast"
        )
    return report


def _suites(inputs: Inputs) -> list["Suite"]:
    from pandemic_scope.data.checks import stringency_suite

    return case_suites(inputs) + [
        stringency_suite(str(path), read_stringency(path)) for path in inputs["stringency"]
    ]


def _countries(inputs: Inputs) -> Request:
    stringency, indicators = (
        next(iter(inputs[role]), None) for role in ("stringency", "indicators")
    )
    return Request(inputs["cases"], stringency=stringency, indicators=indicators)


STUDY = Study(
    DiscoveryConfig,
    _suites,
    {
        "known": lambda _inputs, config, _: discover(Request(system="cubic"), config),
        "country": lambda inputs, config, _: discover(
            Request(inputs["cases"], region=config.region), config
        ),
        "countries": lambda inputs, config, _: discover(_countries(inputs), config),
    },
    reads={"known": [], "country": ["cases"]},
)
