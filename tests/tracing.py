"""Check a stage's derived dependencies against the code that it really runs."""

import ast
import sys
import threading
from contextlib import contextmanager

from pandemic_scope.core.source import read_source

# They start the stage, and work out the very thing that is being checked.
_HARNESS = ("cli.main", "core.dependencies", "core.source", "core.resolved", "core.subjects")


def _definitions_at(module, line):
    """The texts of the top-level statement, class member and lambda that hold this line."""
    source = read_source(module)
    statements = [statement for named in source.definitions.values() for statement in named]
    members = [item for s in statements if isinstance(s, ast.ClassDef) for item in s.body]
    lambdas = [node for s in statements for node in ast.walk(s) if isinstance(node, ast.Lambda)]
    return {
        ast.unparse(node)
        for node in [*statements, *members, *lambdas, *source.side_effects]
        if min(n.lineno for n in [node, *getattr(node, "decorator_list", [])])
        <= line
        <= node.end_lineno
    }


@contextmanager
def running_only(dependencies):
    """Fails if the block calls any function of the package that ``dependencies`` leave out."""
    called = {}

    def note(frame, event, _):
        if event == "call" and frame.f_code not in called:
            called[frame.f_code] = None if _is_importing(frame) else frame.f_globals.get("__name__")

    threading.setprofile(note)
    sys.setprofile(note)
    try:
        yield
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    own = {
        code: module
        for code, module in called.items()
        if str(module).startswith("pandemic_scope.")
        and not module.endswith(_HARNESS)
        and code.co_filename.endswith(module.replace(".", "/") + ".py")
    }
    assert own
    missed = [
        f"{module}.{code.co_qualname}"
        for code, module in own.items()
        if not any(
            (module, text) in dependencies.code
            for text in _definitions_at(module, code.co_firstlineno)
        )
    ]
    assert not missed, missed


def _is_importing(frame):
    if not frame.f_globals.get("__name__", "").startswith("pandemic_scope."):
        return False
    for _ in range(12):
        if frame is None or frame.f_code.co_name == "<module>":
            return frame is not None and frame.f_globals["__name__"].startswith("pandemic_scope.")
        frame = frame.f_back
    return False
