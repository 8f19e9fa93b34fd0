"""Read this package's source: what each module defines, and what its names refer to."""

import ast
import importlib
import pkgutil
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path

import pandemic_scope

PACKAGE = pandemic_scope.__name__


@dataclass(frozen=True)
class Source:
    path: Path
    definitions: dict[str, list[ast.stmt]]  # the top-level statements that bind each name
    imports: dict[str, set[str]]  # the dotted names that each imported name may stand for
    side_effects: list[ast.stmt]  # the top-level statements that bind no name


@cache
def module_spec(name: str) -> ModuleSpec | None:
    """None if ``name`` is not a module. Unlike importlib's own search, it imports only packages."""
    if name == PACKAGE:
        return pandemic_scope.__spec__
    parent = name.rpartition(".")[0]
    parent_spec = module_spec(parent) if parent else None
    if parent_spec is None or parent_spec.submodule_search_locations is None:
        return None
    return PathFinder.find_spec(name, importlib.import_module(parent).__path__)


def submodules(package: str) -> list[str]:
    paths = importlib.import_module(package).__path__
    return [f"{package}.{module.name}" for module in pkgutil.iter_modules(paths)]


def bound_names(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.Assign | ast.AnnAssign | ast.AugAssign):
        return [
            node.id
            for node in ast.walk(statement)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        ]
    return []


@cache
def read_source(module: str) -> Source | None:
    """Read once in each process, as the code that it describes is."""
    spec = module_spec(module)
    if spec is None or spec.origin is None:
        return None
    path = Path(spec.origin)
    tree = ast.parse(path.read_bytes(), path)
    definitions: dict[str, list[ast.stmt]] = defaultdict(list)
    side_effects = []
    for statement in tree.body:
        for name in bound_names(statement):
            definitions[name].append(statement)
        if not bound_names(statement) and not _is_inert(statement):
            side_effects.append(statement)
    return Source(path, dict(definitions), _imports(tree, str(spec.parent)), side_effects)


def _is_inert(statement: ast.stmt) -> bool:
    """An import, a docstring, or imports for type checkers."""
    if isinstance(statement, ast.If):
        return all(map(_is_inert, [*statement.body, *statement.orelse]))
    if isinstance(statement, ast.Expr):
        return isinstance(statement.value, ast.Constant)
    return isinstance(statement, ast.Import | ast.ImportFrom)


def _imports(tree: ast.Module, package: str) -> dict[str, set[str]]:
    imports: dict[str, set[str]] = defaultdict(set)
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                imports[alias.asname or top].add(alias.name if alias.asname else top)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                imports[alias.asname or alias.name].add(f"{base}.{alias.name}")
    return dict(imports)
