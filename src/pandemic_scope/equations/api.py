"""Discover sparse equations (SINDy)."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from pandemic_scope.data.api import CaseSource
from pandemic_scope.data.hints import ReadOptions
from pandemic_scope.data.sources import Sources
from pandemic_scope.equations.config import DiscoveryConfig
from pandemic_scope.equations.forecaster import Sindy as Sindy
from pandemic_scope.equations.request import Request
from pandemic_scope.equations.sweep import DiscoveredEquations
from pandemic_scope.studies.study import command_config

__all__ = ["DiscoveredEquations", "discover"]


def discover(
    table: CaseSource | None = None,
    *,
    system: str | None = None,
    states: Sequence[str] = (),
    inputs: Sequence[str] = (),
    region: str | None = None,
    until: str | None = None,
    stringency: Sources | None = None,
    indicators: Sources | None = None,
    terms: Mapping[str, Any] | None = None,
    overrides: Sequence[str] = (),
    **options: Unpack[ReadOptions],
) -> DiscoveredEquations:
    """Find equations for a table of states or for case counts, as ``pscope discover`` does.

    ``terms`` changes the candidate terms: ``form``, ``degree``, ``lags``, ``rational``, ``time``.
    """
    config = command_config(DiscoveryConfig, overrides)
    request = Request(
        config.discover,
        config.seed,
        table,
        options,
        system=system,
        states=[states] if isinstance(states, str) else states,
        inputs=[inputs] if isinstance(inputs, str) else inputs,
        region=region,
        until=until,
        stringency=stringency,
        indicators=indicators,
        terms=terms or {},
    )
    return request.discover()
