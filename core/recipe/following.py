"""How `dunes.spacing` and `domain.size` follow a change of `dunes.height`, and the ground, until they are set."""

from collections.abc import Container, Mapping
from typing import Any

from .parameters import parameters_of
from .sections import SIZED_BY_HEIGHT, Dunes

FOLLOW_KEY = "dunes.follow_height"
_MAX_SIZE_RATIO = 4.0  # tuned; ground that is this much larger or smaller than the domain does not suit its dunes
_DUNES_ACROSS = 14  # the most spacings across ground that a domain has grown to fit; tuned
_FOLLOWERS = {
    "both": {"dunes.spacing", "domain.size"},
    "spacing": {"dunes.spacing"},
    "domain": {"domain.size"},
    "neither": set(),
}


def remaining_followers(values: Mapping[str, Any], changes: Mapping[str, Any]) -> str:
    """Return the value of `dunes.follow_height` after `changes`: a key that they set no longer follows."""
    followers = _FOLLOWERS[values[FOLLOW_KEY]] - changes.keys()
    return changes.get(FOLLOW_KEY) or next(name for name, keys in _FOLLOWERS.items() if keys == followers)


def follow_factors(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, float]:
    """Return the factor by which each follower grows when `changes` are applied to `values`.

    The domain keeps its number of dunes, unless it has to fit a heightmap or things at chosen places.
    """
    merged = {**values, **changes}
    if merged["dunes.height"] == values["dunes.height"] or merged["dunes.layout"] not in SIZED_BY_HEIGHT:
        return {}
    followers = _FOLLOWERS[remaining_followers(values, changes)] - changes.keys()
    if any(
        merged[key] for key in ("obstacles", "crests", "tracks", "props", "ground.heightmap", "ground.obstacle_map")
    ):
        followers -= {"domain.size"}
    leader = "dunes.height" if "dunes.spacing" in followers else "dunes.spacing"
    return dict.fromkeys(followers, merged[leader] / values[leader])


def as_size(extent: tuple[float, float]) -> float | tuple[float, float]:
    """Return lengths east and north as a `domain.size`."""
    east, north = (float(f"{side:.6g}") for side in extent)
    return east if east == north else (east, north)


def is_similar_size(values: Mapping[str, Any], extent: tuple[float, float]) -> bool:
    """Return whether ground of this extent suits the dunes of the present domain."""
    longest = _longest_side(values)
    return min(extent) / longest >= 1 / _MAX_SIZE_RATIO and max(extent) / longest <= _MAX_SIZE_RATIO


def fit_to_ground(values: Mapping[str, Any], extent: tuple[float, float], set_keys: Container[str]) -> dict[str, Any]:
    """Return the changes that make the domain as large as some ground.

    If it would hold very many dunes or is far smaller, they grow or shrink too, unless one of their sizes is among
    the `set_keys`.
    """
    changes, sizes = {"domain.size": as_size(extent)}, ("height", "spacing", "width")
    factor = max(extent) / _longest_side(values)
    if 1 / _MAX_SIZE_RATIO <= factor <= 1 or any(f"dunes.{name}" in set_keys for name in sizes):
        return changes
    if factor > 1:
        factor = min(factor, max(max(extent) / _DUNES_ACROSS / values["dunes.spacing"], 1))
    for name in sizes if factor != 1 else ():
        declared = parameters_of(Dunes)[name]
        changes[f"dunes.{name}"] = float(
            f"{min(max(values[f'dunes.{name}'] * factor, declared.low), declared.high):.3g}"
        )
    return changes


def _longest_side(values: Mapping[str, Any]) -> float:
    size = values["domain.size"]
    return float(max(size) if isinstance(size, tuple) else size)
