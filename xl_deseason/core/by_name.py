"""Results that read like their JSON."""

from typing import Any


class ByName:
    """`result["mean"]` is `result.mean`."""

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str) or name.startswith("_") or not hasattr(self, name):
            raise KeyError(name)
        return getattr(self, name)
