"""What a hub asks for, as its tasks.json says it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

OUTPUT_COLUMNS = ["output_type", "output_type_id", "value"]
ISO_DATE = r"\d{4}-\d\d-\d\d"
_USUAL_WINDOW = (-6, 0)  # the days from a round's date between which submissions are due


@dataclass(frozen=True)
class Choices:
    """The values of one column, as text. With none, the column must be left empty."""

    required: Sequence[str]
    allowed: Sequence[str]
    is_numeric: bool

    @classmethod
    def parse(cls, listed: Mapping[str, Any]) -> Self:
        required = [value for value in listed.get("required") or [] if value != "NA"]
        values = required + [value for value in listed.get("optional") or [] if value != "NA"]
        is_numeric = bool(values) and not any(isinstance(value, str) for value in values)
        spell = _number_text if is_numeric else str
        return cls(list(map(spell, required)), list(dict.fromkeys(map(spell, values))), is_numeric)

    @property
    def is_dated(self) -> bool:
        return bool(self.allowed) and all(re.fullmatch(ISO_DATE, text) for text in self.allowed)

    def spelled(self, cells: pd.Series) -> pd.Series:
        """The cells in this list's spelling: 0.50 as 0.5, and NA as empty."""
        if not self.allowed:
            return cells.mask(cells == "NA", "")
        if not self.is_numeric:
            return cells
        numbers = pd.to_numeric(cells, errors="coerce")
        spellings = {number: _number_text(number) for number in numbers.dropna().unique()}
        return numbers.map(spellings).astype(object).fillna(cells).astype(str)

    def accepts(self, cells: pd.Series) -> pd.Series:
        return self.spelled(cells).isin(self.allowed or [""])


@dataclass(frozen=True)
class OutputType:
    ids: Choices
    is_required: bool
    is_whole: bool
    minimum: float
    maximum: float
    samples: Mapping[str, Any]  # the hub's output_type_id_params, which only samples have

    @classmethod
    def parse(cls, spec: Mapping[str, Any]) -> Self:
        ids, samples = spec.get("output_type_id", {}), spec.get("output_type_id_params", {})
        # Before version 4 of the schema, a type was required if any of its ids was.
        was_required = samples.get("is_required", bool(ids.get("required")))
        value = spec["value"]
        return cls(
            Choices.parse(ids),
            spec.get("is_required", was_required),
            value["type"] == "integer",
            value.get("minimum", -float("inf")),
            value.get("maximum", float("inf")),
            samples,
        )


@dataclass(frozen=True)
class Target:
    name: str
    keys: Mapping[str, str]  # the task ids' values that pick it out
    description: str
    is_weekly: bool


@dataclass(frozen=True)
class ModelTask:
    """A group of tasks that share their output types. Hubs name the task ids as they please."""

    ids: Mapping[str, Choices]
    outputs: Mapping[str, OutputType]
    targets: Sequence[Target]
    round_id: str | None  # the task id that holds the round's date

    @classmethod
    def parse(cls, spec: Mapping[str, Any], round_id: str | None) -> Self:
        targets = []
        for about in spec["target_metadata"]:
            keys = about.get("target_keys") or {}
            name = str(next(iter(keys.values()))) if len(keys) == 1 else about["target_id"]
            is_weekly = bool(about.get("is_step_ahead")) and about.get("time_unit") == "week"
            targets.append(Target(name, keys, about.get("target_name", name), is_weekly))
        return cls(
            {name: Choices.parse(listed) for name, listed in spec["task_ids"].items()},
            {name: OutputType.parse(output) for name, output in spec["output_type"].items()},
            targets,
            round_id,
        )

    @property
    def horizon_id(self) -> str | None:
        numeric = [name for name, choices in self.ids.items() if choices.is_numeric]
        return next((name for name in numeric if re.search("horizon|ahead|step", name)), None)

    @property
    def date_id(self) -> str | None:
        """The task id that holds the last day of the week that is forecast."""
        dated = [name for name, choices in self.ids.items() if choices.is_dated]
        return next((name for name in dated if name != self.round_id), None)

    @property
    def place_id(self) -> str | None:
        if "location" in self.ids:
            return "location"
        taken = {self.round_id, self.horizon_id, self.date_id, *self.targets[0].keys}
        others = [name for name in self.ids if name not in taken]
        return max(others, key=lambda name: len(self.ids[name].allowed), default=None)


@dataclass(frozen=True)
class RoundRules:
    """One entry of tasks.json's ``rounds``, which most often stands for every week of a hub."""

    names: Sequence[str]  # of the rounds that it covers
    round_id: str | None
    tasks: Sequence[ModelTask]
    derived_ids: Sequence[str]
    due: Mapping[str, Any]
    file_formats: Sequence[str]

    @classmethod
    def parse(
        cls, spec: Mapping[str, Any], derived_ids: Sequence[str], file_formats: Sequence[str]
    ) -> Self:
        round_id = spec["round_id"] if spec["round_id_from_variable"] else None
        tasks = [ModelTask.parse(task, round_id) for task in spec["model_tasks"]]
        names = [spec["round_id"]]
        if round_id:
            names = sorted({name for task in tasks for name in task.ids[round_id].allowed})
        return cls(
            names,
            round_id,
            tasks,
            spec.get("derived_task_ids") or derived_ids,
            spec.get("submissions_due", {}),
            spec.get("file_format") or file_formats,
        )

    @property
    def task_ids(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.tasks for name in task.ids))

    def window(self, date: pd.Timestamp) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The first and last day on which a round takes submissions."""
        start, end = self.due.get("start", _USUAL_WINDOW[0]), self.due.get("end", _USUAL_WINDOW[1])
        if isinstance(start, str):
            return pd.Timestamp(start), pd.Timestamp(end)
        return date + pd.Timedelta(days=start), date + pd.Timedelta(days=end)


def _number_text(number: float) -> str:
    return f"{number:.10g}"
