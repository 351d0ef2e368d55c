"""The ways of showing itself that every result has."""

from typing import Any

from eqsolve.present.blocks import Block


class Displayed:
    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    def __str__(self) -> str:
        from eqsolve.present.text import as_text

        return as_text(self._blocks())

    def __repr__(self) -> str:
        return str(self)
