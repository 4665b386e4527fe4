"""The vocabulary that all problem kinds share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

Number = int | float
Value = Number | list[Number] | None

STATUSES = ("optimal", "feasible", "bounded", "infeasible", "invalid", "unknown")
ENGINES = ("auto", "covering", "fused")
OBJECTIVES = ("sum", "bottleneck", "lex", "lex-bottleneck")


def choice(name: str, word: str, words: Sequence[str]) -> int:
    if word not in words:
        raise ValueError(f"{name} must be one of {', '.join(words)}, not {word!r}")
    return words.index(word)


def value_of(objective: str, value: Any) -> Value:
    """A bottleneck is one number. An empty list is no value."""
    if not isinstance(value, list):
        return value  # type: ignore[no-any-return]
    return (value[0] if objective == "bottleneck" else value) if value else None


@dataclass(frozen=True)
class Verification:
    """What an answer proves. `status`, `bound` and `objective` are the checker's own.

    `unproved` names the result's further claims, which its proof does not reach, and `reason`
    then says so.
    """

    valid: bool
    reason: str
    status: str
    bound: Value
    objective: Value
    unproved: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid


def rejection(reason: str) -> Verification:
    return Verification(False, reason, "invalid", None, None)


def with_unproved(found: Verification, claims: Sequence[str], why: str) -> Verification:
    reason = f"the result's {' and '.join(claims)} could not be proved: {why}"
    return replace(found, reason=reason, unproved=tuple(claims)) if claims else found


def verification(objective: str, found: tuple[bool, str, str, Any, Any]) -> Verification:
    valid, reason, status, bound, value = found
    bound = value_of(objective, bound) if valid and status != "infeasible" else None
    return Verification(valid, reason, status, bound, value_of(objective, value))
