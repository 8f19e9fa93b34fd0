"""Run Great Expectations suites, write Data Docs, and stop on a failure."""

import html
import logging
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from pandemic_scope.core.checks.rules import Rule
from pandemic_scope.core.project import Project
from pandemic_scope.errors import UserError

log = logging.getLogger(__name__)

_ROWS_SHOWN = 3
_FAILURES_SHOWN = 5


@dataclass(frozen=True)
class Suite:
    """Rules for one table. ``locate`` turns an index label into words such as "line 7"."""

    name: str
    file: str
    frame: pd.DataFrame
    rules: Sequence[Rule]
    locate: Callable[[int], str] = "line {}".format


def gate(project: Project, what: str, suites: Sequence[Suite]) -> None:
    enforce(suites, project.reports / "data_docs")
    log.info("Checked %s: %d expectations hold", what, sum(len(suite.rules) for suite in suites))


def enforce(suites: Sequence[Suite], docs: Path) -> None:
    """Check every suite and add the results to the Data Docs."""
    for suite in suites:
        shutil.rmtree(docs / "results" / suite.name, ignore_errors=True)
        shutil.rmtree(docs / "validations" / suite.name, ignore_errors=True)
    context = _context(docs.resolve())
    source = context.data_sources.add_pandas("tables")
    failures = [failure for suite in suites for failure in _check(context, source, suite)]
    context.build_data_docs()
    if failures:
        hidden = len(failures) - _FAILURES_SHOWN
        lines = failures[:_FAILURES_SHOWN]
        if hidden > 0:
            lines.append(f"and {hidden} more")
        raise UserError("\n  ".join([f"data check failed (see {docs / 'index.html'})", *lines]))


def _context(docs: Path) -> Any:
    def on_disk(folder: Path) -> dict[str, str]:
        return {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder)}

    site = {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": on_disk(docs),
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
    }
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        data_docs_sites={"local": site},
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    # Gates run in separate processes. Keeping these two stores lets one index list them all.
    config.stores[config.validation_results_store_name]["store_backend"] = on_disk(docs / "results")
    config.stores[config.expectations_store_name]["store_backend"] = on_disk(docs / "suites")
    return gx.get_context(project_config=config, mode="ephemeral")


def _escaped(content: Any) -> Any:
    """Data Docs put values into the page as they are, so Great Expectations sees them escaped."""
    if isinstance(content, pd.DataFrame):
        text = content.select_dtypes("str")
        return content.assign(**{c: text[c].map(html.escape, na_action="ignore") for c in text})
    if "value_set" in content:
        return {**content, "value_set": [html.escape(value) for value in content["value_set"]]}
    return content


def _check(context: Any, source: Any, suite: Suite) -> list[str]:
    expectations = [
        getattr(gx.expectations, rule.expectation)(
            **_escaped(rule.arguments), meta={"rule": number}
        )
        for number, rule in enumerate(suite.rules)
    ]
    if suite.name in {key.name for key in context.expectations_store.list_keys()}:
        context.suites.delete(suite.name)
    definition = gx.ValidationDefinition(
        name=suite.name,
        data=source.add_dataframe_asset(suite.name).add_batch_definition_whole_dataframe("all"),
        suite=context.suites.add(gx.ExpectationSuite(suite.name, expectations)),
    )
    outcome = context.validation_definitions.add(definition).run(
        batch_parameters={"dataframe": _escaped(suite.frame)},
        result_format="SUMMARY",
        run_id=gx.RunIdentifier(run_name=suite.name),
    )
    failed = {r.expectation_config.meta["rule"]: r.result for r in outcome.results if not r.success}
    return [_describe(suite, suite.rules[number], failed[number]) for number in sorted(failed)]


def _describe(suite: Suite, rule: Rule, result: dict[str, Any]) -> str:
    missing = [column for column in rule.columns if column not in suite.frame]
    if missing:
        return f"{suite.file}: no column {', '.join(missing)}"
    where = f"{suite.file}, column {' and '.join(rule.columns)}" if rule.columns else suite.file
    labels = result.get("partial_unexpected_index_list", [])[:_ROWS_SHOWN]
    if not labels:
        return f"{where}: {rule.demand}, but found {result.get('observed_value', 'otherwise')}"
    rows = "; ".join(
        f"{suite.locate(label)}: {', '.join(map(_show, suite.frame.loc[label, rule.columns]))}"
        for label in labels
    )
    return f"{where}: {rule.demand}; broken in {result['unexpected_count']:,} row(s): {rows}"


def _show(value: object) -> str:
    if pd.isna(value):
        return "empty"
    return repr(value[:60]) if isinstance(value, str) else f"{value:.12g}"
