"""The table of the kinds of region. Each has a folder here, and no other code knows what its values mean."""

from .._files import Json
from .edges import Edges, Span
from .posts import Posts

__all__ = ["ROW_KINDS", "Edges", "Posts", "Region", "Span", "kind_of"]

# A new kind joins this union, and mypy then names all that the other modules ask of it.
Region = Edges | Posts
# By the `type` of a region, or of a fixed shape that is read from a design.
ROW_KINDS: dict[str, type[Edges]] = {"pillars": Edges, "lattice": Edges}


def kind_of(keys: Json) -> type[Region]:
    """Any other type is a plugin's, which lays out edges."""
    return Posts if keys["type"] == "posts" else ROW_KINDS.get(keys["type"], Edges)
