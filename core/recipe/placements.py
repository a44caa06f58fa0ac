"""The rows of a recipe that put something at a chosen place: crests, tracks and props."""

from dataclasses import dataclass
from typing import Any

from .parameters import AUTO, parameter
from .sections import FloatOrAuto

TRACK_KINDS = ("footprints", "camel", "tyres")
MAX_POINTS = 5000  # of a line

Line = tuple[tuple[float, float], ...]


def _place(help: str, **limits: Any) -> Any:
    return parameter(0.0, help, unit="m", low=-100_000, high=100_000, axes=("east", "north"), **limits)


@dataclass(frozen=True)
class Crest:
    """A dune whose brink is a smooth curve through some points."""

    points: Line = _place("Places on the brink, from the domain's middle", is_line=True, max_rows=MAX_POINTS)
    height: float = parameter(15.0, "Height of the summit above the floor round it", unit="m", low=0.05, high=400)


@dataclass(frozen=True)
class Track:
    """The marks of a walker, a camel or a car, along a smooth curve through some points."""

    points: Line = _place("Places on the way, from the domain's middle", is_line=True, max_rows=MAX_POINTS)
    kind: str = parameter("footprints", "What made the track", choices=TRACK_KINDS)
    age: float = parameter(0.0, "How far the wind has filled it in, from fresh to gone")


@dataclass(frozen=True)
class Prop:
    """A mesh that lies in the sand, such as a statue, an arch or a ruin."""

    mesh: str = parameter("", "Wavefront OBJ file in metres with Y up, as Blender writes it; relative to the recipe")
    center: tuple[float, float] = _place("Position of the mesh's origin, from the domain's middle")
    rotation: float = parameter(0.0, "Clockwise rotation, seen from above", unit="degrees", low=-360, high=360)
    scale: float = parameter(1.0, "Factor on its size", low=0.001, high=1000)
    buried: FloatOrAuto = parameter(AUTO, "Share of its height that lies under the sand; auto for a little")
