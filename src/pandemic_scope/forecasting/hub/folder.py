"""A clone of a hub: its rules, its calendar, and the forecasts that it has collected."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.core.storage import read_json
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.forecasting.history import WEEK
from pandemic_scope.forecasting.hub.rules import ISO_DATE, ModelTask, RoundRules, Target


@dataclass(frozen=True)
class Question:
    """One target of one round."""

    date: pd.Timestamp
    rules: RoundRules
    task: ModelTask
    target: Target


class Hub:
    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder)
        config = self.folder / "hub-config"
        if not (config / "tasks.json").is_file():
            raise UserError(f"{self.folder} is not a hub: it has no hub-config/tasks.json")
        self.config = read_json(config / "tasks.json")
        admin = read_json(config / "admin.json") if (config / "admin.json").is_file() else {}
        try:
            self.name: str = admin.get("name", self.folder.resolve().name)
            self._outputs: Path = self.folder / admin.get("model_output_dir", "model-output")
            derived = self.config.get("derived_task_ids") or []
            formats = admin.get("file_format", ["csv", "parquet"])
            self.rules = [RoundRules.parse(one, derived, formats) for one in self.config["rounds"]]
        except (KeyError, TypeError, AttributeError) as error:
            raise UserError(f"{config} does not follow the hubverse's schema: {error!r}") from error
        self._offsets: dict[str, int | None] = {}

    @property
    def rounds(self) -> list[str]:
        return sorted({name for rules in self.rules for name in rules.names})

    def rules_of(self, name: str) -> RoundRules:
        for rules in self.rules:
            if name in rules.names:
                return rules
        earlier = [other for other in self.rounds if other < name][-1:]
        later = [other for other in self.rounds if other > name][:1]
        raise UserError(
            f"{name} is not a round of this hub; the nearest: {' and '.join(earlier + later)}"
        )

    def questions(self, name: str, target: str | None = None) -> list[Question]:
        """A round's targets that are asked for as quantiles, some weeks ahead."""
        rules = self.rules_of(name)
        found = [
            Question(pd.Timestamp(name), rules, task, one)
            for task in rules.tasks
            if re.fullmatch(ISO_DATE, name) and "quantile" in task.outputs and task.horizon_id
            if not task.round_id or name in task.ids[task.round_id].allowed
            for one in task.targets
            if one.is_weekly
        ]
        if not found:
            raise UserError(f"round {name} asks for no quantiles of weeks ahead")
        names = [question.target.name for question in found]
        if target is not None and target not in names:
            hint = suggestion(target, names, 0.8) or f" It has {', '.join(map(repr, names))}."
            raise UserError(f"round {name} has no weekly target {target!r}.{hint}")
        return [question for question in found if target in (None, question.target.name)]

    @cached_property
    def models(self) -> list[str]:
        return sorted(folder.name for folder in self._outputs.glob("*") if self.files(folder.name))

    def files(self, model: str) -> dict[str, Path]:
        """A model's submissions, by round."""
        paths = sorted((self._outputs / model).glob("*"))
        return {path.name[:10]: path for path in paths if re.match(ISO_DATE, path.name)}

    def own_model(self, kind: str) -> str | None:
        """The hub's "baseline" or "ensemble". Teams use those words too, but seldom both."""

        def team(model: str) -> str:
            return model.partition("-")[0].casefold()

        def named(word: str) -> list[str]:
            return [model for model in self.models if word in model.partition("-")[2].casefold()]

        with_both = set(map(team, named("baseline"))) & set(map(team, named("ensemble")))
        letters = re.sub(r"\W", "", self.name.casefold())
        own = [
            model
            for model in named(kind)
            if team(model) in with_both or team(model) in letters or "hub" in model.casefold()
        ]
        return min(own, key=lambda model: (team(model) not in letters, len(model)), default=None)

    def days_to_horizon_zero(self, question: Question) -> int | None:
        """From a round's date to the end of its horizon 0, which tasks.json does not state.

        The hub's own forecasts show it. Without them it is known only where rounds and weeks end on
        the same weekday, and is then 0.
        """
        task, name = question.task, question.target.name
        if task.date_id is None:
            return None
        if name not in self._offsets:
            self._offsets[name] = self._offset_in_forecasts(question)
        first_week = pd.Timestamp(task.ids[task.date_id].allowed[0])
        if self._offsets[name] is None and first_week.weekday() == question.date.weekday():
            return 0
        return self._offsets[name]

    def _offset_in_forecasts(self, question: Question) -> int | None:
        model = self.own_model("baseline") or self.own_model("ensemble")
        if model is None:
            return None
        rows = self.quantile_rows(model, question, list(self.files(model))[-1:])
        offsets = (rows["week"] - rows["round"]).dt.days - WEEK * rows["horizon"]
        return None if offsets.dropna().empty else int(offsets.mode().iloc[0])

    @cached_property
    def schema(self) -> Any:
        """The Arrow types of a submission's columns."""
        from hubdata import create_hub_schema

        return create_hub_schema(self.config, partitions=None)

    def quantile_rows(self, model: str, question: Question, rounds: Sequence[str]) -> pd.DataFrame:
        """A model's ``round``, ``place``, ``horizon``, ``week``, ``level`` and ``value``."""
        import pyarrow as pa
        import pyarrow.dataset as ds

        task, files = question.task, self.files(model)
        wanted = ds.field("output_type") == "quantile"
        for name, value in question.target.keys.items():
            wanted &= ds.field(name) == value
        tables, dates = [self.schema.empty_table()], []
        # File by file, so that one season does not wait for the years that a hub holds.
        for name in filter(files.__contains__, rounds):
            kind = files[name].suffix.removeprefix(".")
            try:
                dataset = ds.dataset(files[name], schema=self.schema, format=kind)
                tables.append(dataset.to_table(filter=wanted))
            except (pa.ArrowException, ValueError) as error:
                raise UserError(f"cannot read {files[name]}: {error}") from error
            dates += [name] * len(tables[-1])
        rows = pa.concat_tables(tables).to_pandas(date_as_object=False)
        weeks = rows[task.date_id] if task.date_id else pd.Series(pd.NaT, rows.index)
        return pd.DataFrame(
            {
                "round": pd.to_datetime(dates).as_unit("s"),
                "place": rows[task.place_id].astype(str) if task.place_id else "",
                "horizon": rows[task.horizon_id],
                "week": weeks.astype("datetime64[s]"),
                "level": pd.to_numeric(rows["output_type_id"], errors="coerce").round(6),
                "value": rows["value"].astype(float),
            }
        )
