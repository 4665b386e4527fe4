"""The compiled module. It is private: the package checks and converts what it is given."""

from typing import Any

version: str

def __getattr__(name: str) -> Any: ...
