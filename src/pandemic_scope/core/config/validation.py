"""Check composed content against a settings class, wording a failure in one line."""

from typing import Any

from pydantic import ValidationError

from pandemic_scope.errors import UserError, suggestion


def validated(kind: Any, content: dict[str, Any], prefix: str) -> Any:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the news.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        problem = problems[0]
        key = prefix + _key_in(content, problem["loc"], problem["type"] == "missing")
        if problem["type"] == "extra_forbidden":
            siblings = [str(other["loc"][-1]) for other in problems if other["type"] == "missing"]
            hint = suggestion(str(problem["loc"][-1]), [*siblings, *kind.model_fields])
            raise UserError(f"unknown config key {key!r}.{hint}") from None
        if problem["type"] == "missing":
            raise UserError(f"config key {key!r} is missing") from None
        reason = problem["msg"].removeprefix("Value error, ")
        value = "" if isinstance(problem["input"], dict) else f", not {problem['input']!r}"
        where = f"config key {key}" if key else "config"
        raise UserError(f"{where}: {reason[0].lower()}{reason[1:]}{value}") from None


def _key_in(content: Any, location: tuple[int | str, ...], missing: bool) -> str:
    """The dotted key, without the list positions and union tags that pydantic puts in it."""
    parts = []
    for part in location:
        if isinstance(content, dict) and part in content:
            parts.append(str(part))
            content = content[part]
    if missing:
        parts.append(str(location[-1]))
    return ".".join(parts)
