"""The table of the kinds of region. Each has a folder here, and no other code knows what its values mean."""

from .._files import Json
from .edges import Edges, Span

__all__ = ["KINDS", "Edges", "Region", "Span", "kind_of"]

# A new kind joins this as a union, and mypy then names all that the other modules ask of it.
Region = Edges
# By the `type` of a region, or of a fixed shape that is read from a design.
KINDS: dict[str, type[Region]] = {"pillars": Edges, "lattice": Edges}


def kind_of(keys: Json) -> type[Region]:
    """Any other type is a plugin's, which lays out edges."""
    return KINDS.get(keys["type"], Edges)
