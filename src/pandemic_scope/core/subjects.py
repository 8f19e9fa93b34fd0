"""Find the subjects: the folders of this package whose ``__init__.py`` sets ``SUBJECT``."""

import importlib
import importlib.util
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType

import pandemic_scope


@dataclass(frozen=True)
class Subject:
    """What a subject offers, said without importing any of it.

    Its ``commands.py`` and ``tab.py`` need no mention: they are found by their names.
    """

    api: Sequence[str] = ()  # the names in its api.py that ``pandemic_scope.api`` offers
    has_task: bool = False  # its task.py holds a ``TASK``, which is named after the folder
    study: str | None = None  # the name of the ``STUDY`` in its study.py
    order: int = 100  # of its commands in --help, and of its tab in the explorer


def subjects() -> dict[str, Subject]:
    """By folder, in order."""
    found = {}
    for module in pkgutil.iter_modules(pandemic_scope.__path__):
        if module.ispkg:
            package = importlib.import_module(f"pandemic_scope.{module.name}")
            if hasattr(package, "SUBJECT"):
                found[module.name] = package.SUBJECT
    return dict(sorted(found.items(), key=lambda item: item[1].order))


def subject_module(folder: str, name: str) -> ModuleType:
    return importlib.import_module(f"pandemic_scope.{folder}.{name}")


def subject_modules(name: str) -> list[ModuleType]:
    """The module with this name, from each subject that has one."""
    return [
        subject_module(folder, name)
        for folder in subjects()
        if importlib.util.find_spec(f"pandemic_scope.{folder}.{name}")
    ]


def study_folders() -> dict[str, str]:
    """Each study's name, and the folder of its subject."""
    return {subject.study: folder for folder, subject in subjects().items() if subject.study}


def task_names() -> list[str]:
    return [folder for folder, subject in subjects().items() if subject.has_task]
