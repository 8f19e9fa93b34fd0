"""What a result depends on, worked out from the code that computes it.

Starting from some functions, this follows every name to its definition. It gathers those
definitions, the data files that lie beside them, the libraries that they use, and the sections of
the config that they read. Stages and caches are keyed on these, so nobody keeps a list by hand.
"""

import ast
import functools
import importlib.metadata
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from pandemic_scope.core.source import (
    PACKAGE,
    Source,
    bound_names,
    module_spec,
    read_source,
    submodules,
)
from pandemic_scope.core.storage import checksum, checksums, fingerprint

EVERY_SECTION = "*"


class Dependencies:
    """Of ``roots``: functions and classes, or their dotted names.

    A class counts whole, but for ``interface`` and its bases: of those, only the members whose
    names the code mentions. That keeps a task's report from being a dependency of its simulations.
    """

    def __init__(
        self,
        *roots: Any,
        interface: type | None = None,
        members: Collection[str] = (),
        without: Collection[str] = (),
    ) -> None:
        """``members`` of the interface are roots too. The modules ``without`` are passed over."""
        self.code: set[tuple[str, str]] = set()  # each definition's module, and its text
        self.files: set[Path] = set()
        self.libraries: set[str] = set()
        self.sections: set[str] = set()
        self._mentioned = {"__init__", *members}
        self._followed: set[str] = set()
        self._waiting: list[tuple[str, ast.AST]] = []
        self._without = without
        bases = interface.__mro__ if interface else ()
        self._interface = {f"{base.__module__}.{base.__name__}" for base in bases}

        for root in roots:
            self._add_root(root)
        for base in bases:
            for header in _headers(base):  # such as the config in Task[ItsConfig]
                self._add(base.__module__, header)
        unused = [member for base in bases for member in _members(base)]
        while True:
            for module, name, statement in list(unused):
                if name in self._mentioned:
                    unused.remove((module, name, statement))
                    self._add(module, statement)
            if not self._waiting:
                break
            while self._waiting:
                self._read(*self._waiting.pop())

    def fingerprint(self) -> str:
        """Changes with the code, its data files or a library's version, but not with a comment."""
        files = [
            checksums(path) if path.is_dir() else checksum(path) for path in sorted(self.files)
        ]
        versions = {name: installed_as(name)[1] for name in self.libraries}
        return fingerprint(sorted(self.code), files, versions)

    def _add_root(self, root: Any) -> None:
        if isinstance(root, str):
            self._follow(root)
            return
        while isinstance(root, functools.partial):
            root = root.func
        source = read_source(root.__module__)
        if source and root.__name__ == "<lambda>":
            statements = [part for parts in source.definitions.values() for part in parts]
            for node in (node for statement in statements for node in ast.walk(statement)):
                if isinstance(node, ast.Lambda) and node.lineno == root.__code__.co_firstlineno:
                    self._add(root.__module__, node)
        else:
            self._follow(f"{root.__module__}.{root.__qualname__.partition('.')[0]}")

    def _follow(self, name: str) -> None:
        """Add whatever a dotted name refers to."""
        if name in self._followed or name in self._interface:
            return
        self._followed.add(name)
        top = name.partition(".")[0]
        module, _, member = name.rpartition(".")
        if top != PACKAGE:
            if top not in sys.stdlib_module_names:
                self.libraries.add(top)
        elif module_spec(name):
            source = read_source(name)
            for definition in source.definitions if source else ():
                self._follow(f"{name}.{definition}")
        elif member == "__path__" and module != PACKAGE:  # a folder of plug-ins, such as families
            for plug_in in submodules(module):
                self._follow(plug_in)
        elif module not in self._without and (source := read_source(module)):
            for statement in [*source.definitions.get(member, []), *source.side_effects]:
                self._add(module, statement)
            for target in source.imports.get(member, []):
                self._follow(target)

    def _add(self, module: str, definition: ast.AST) -> None:
        if (module, _text(definition)) not in self.code:
            self.code.add((module, _text(definition)))
            self._waiting.append((module, definition))

    def _read(self, module: str, definition: ast.AST) -> None:
        source = read_source(module)
        assert source is not None
        nodes = list(ast.walk(definition))
        self.sections.update(_sections_read(nodes))
        self.files.update(_files_named(nodes, source))
        member_of = {node.value: node.attr for node in nodes if isinstance(node, ast.Attribute)}
        self._mentioned.update(member_of.values())
        for node in nodes:
            if isinstance(node, ast.Name):
                self._follow_name(module, source, node.id, member_of.get(node))
            elif isinstance(node, ast.Constant) and str(node.value)[:1].isupper():
                self._follow_name(module, source, str(node.value), None)  # a class's name, quoted

    def _follow_name(self, module: str, source: Source, name: str, member: str | None) -> None:
        if name in source.definitions:
            self._follow(f"{module}.{name}")
        for target in source.imports.get(name, []):
            self.code.add((module, f"{name} = {target}"))
            self._follow(f"{target}.{member}" if member and module_spec(target) else target)


@functools.cache
def _text(definition: ast.AST) -> str:
    return ast.unparse(definition)


def _class_definitions(base: type) -> list[ast.ClassDef]:
    source = read_source(base.__module__)
    definitions = source.definitions.get(base.__name__, []) if source else []
    return [definition for definition in definitions if isinstance(definition, ast.ClassDef)]


def _headers(base: type) -> list[ast.expr]:
    return [header for definition in _class_definitions(base) for header in definition.bases]


def _members(base: type) -> Iterator[tuple[str, str, ast.stmt]]:
    """The module, name and statement of each thing in a class's body."""
    for definition in _class_definitions(base):
        for statement in definition.body:
            for name in bound_names(statement):
                yield base.__module__, name, statement


def _is_config(node: ast.AST) -> bool:
    name = node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")
    return name in ("config", "_config")


def _sections_read(nodes: list[ast.AST]) -> Iterator[str]:
    """From ``config.seed`` and ``config.plain("seed")``. A bare ``config.plain()`` reads all."""
    for node in nodes:
        match node:
            case ast.Call(ast.Attribute(value, "plain"), arguments) if _is_config(value):
                named = [str(item.value) for item in arguments if isinstance(item, ast.Constant)]
                yield from named if named and len(named) == len(arguments) else [EVERY_SECTION]
            case ast.Attribute(value, section) if _is_config(value):
                yield section


def _files_named(nodes: list[ast.AST], source: Source) -> Iterator[Path]:
    """From the likes of ``Path(__file__).with_name("catalog.yaml")``."""
    if any(isinstance(node, ast.Name) and node.id == "__file__" for node in nodes):
        texts = {node.value for node in nodes if isinstance(node, ast.Constant)}
        for path in source.path.parent.iterdir():
            if path.name in texts and path.name != "__pycache__":
                yield path


@functools.cache
def installed_as(library: str) -> tuple[str, str]:
    """The package and version of what is imported by this name, found without importing it."""
    try:
        return library, importlib.metadata.version(library)
    except importlib.metadata.PackageNotFoundError:
        # It is installed under another name. packages_distributions() would take seconds.
        for distribution in importlib.metadata.distributions():
            if f"\n{library}/__init__.py," in (distribution.read_text("RECORD") or ""):
                return distribution.name, distribution.version
    return library, "absent"
