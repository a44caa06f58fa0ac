"""The sections of a recipe that every model shares. Each parameter is declared once, here or in `model_settings`."""

from dataclasses import dataclass
from typing import Literal

from ..wind.planets import PLANETS
from .parameters import AUTO, dune_length, parameter

LAYOUTS = ("auto", "transverse", "linear", "star", "barchan", "flat", "heaps")  # drawn by core.layouts
SIZED_BY_HEIGHT = ("auto", "transverse", "linear", "star")  # the layouts that take `dunes.height` and `dunes.spacing`
MODELS = ("none", "flux", "ridges", "swarm", "slabs", "coupled-map", "lattice")  # each is a package of core.models

FloatOrAuto = float | Literal["auto"]

_RIDGES = ("auto", "transverse", "linear")
_BARCHANS = ("barchan",)
_LONE_DUNES = ("barchan", "heaps")
_MAX_SPEED = 200  # m/s; thin air needs fast winds


@dataclass(frozen=True)
class Domain:
    """The extent, resolution and edges of the terrain."""

    size: float | tuple[float, float] = dune_length(
        1000.0,
        "Length of the domain's sides; under 10 m it is a patch of sand, without dunes",
        low=1,
        high=100_000,
        pair=True,
    )
    resolution: int = parameter(
        1024, "Number of cells along the longer side; changes the detail, not the dunes", low=16, high=8192
    )
    boundary: str = parameter(
        "periodic",
        "Whether sand that leaves returns on the far side, so that the terrain tiles (periodic), or is lost (open)",
        choices=("periodic", "open"),
    )
    margin: float = parameter(0.0, "Share of the way from each edge to the middle over which the field tapers off")

    @property
    def extent(self) -> tuple[float, float]:
        """The domain's size in metres, east and north."""
        return self.size if isinstance(self.size, tuple) else (self.size, self.size)

    @property
    def cell_size(self) -> float:
        """The distance in metres between the samples of the finished terrain."""
        return max(self.extent) / self.resolution

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and columns of the finished terrain."""
        east, north = self.extent
        return round(north / self.cell_size), round(east / self.cell_size)


@dataclass(frozen=True)
class WindEntry:
    """One of the several winds of a regime."""

    direction: float = parameter(270.0, "Where the wind blows from, clockwise from north", unit="degrees", high=360)
    speed: FloatOrAuto = parameter(AUTO, "Wind speed at 10 m; auto takes wind.speed", unit="m/s", high=_MAX_SPEED)
    spread: FloatOrAuto = parameter(AUTO, "Swing to each side; auto takes wind.spread", unit="degrees", high=60)
    share: FloatOrAuto = parameter(AUTO, "Share of the year that it blows; auto takes an equal part of wind.share")


@dataclass(frozen=True)
class Wind:
    """The wind that moves the sand: one wind, a list of them, or a weather station's record."""

    direction: float = parameter(
        270.0,
        "Where the wind blows from, clockwise from north; several winds are rotated to have this resultant",
        unit="degrees",
        high=360,
    )
    spread: float = parameter(
        30.0, "How far the wind swings each way; more gives rounder dunes", unit="degrees", high=60
    )
    speed: float = parameter(
        10.0,
        "Wind speed at 10 m while it blows; on Earth, dry sand moves above 6 m/s",
        unit="m/s",
        high=_MAX_SPEED,
        planet_scale="speed_scale",
    )
    share: float = parameter(0.07, "Share of the year for which the wind blows")
    winds: tuple[WindEntry, ...] = parameter(
        (), "The winds of a regime, in the order in which they blow", rows=WindEntry
    )
    record: str = parameter("", "Wind file of a station, relative to the recipe; it is read into wind.winds")
    record_unit: str = parameter("", "Unit of speed, if the record does not state it: m/s, km/h, knots or mph")
    record_columns: str = parameter(
        "", 'The record\'s columns by name or number, where they are unclear: "speed=2,direction=3" or "u=U10,v=V10"'
    )


@dataclass(frozen=True)
class Dunes:
    """The dunes that are laid out before the wind works on them."""

    layout: str = parameter(
        "transverse",
        "Starting shape: the one that the winds build (auto), ridges across the wind or along it, peaks with arms, "
        "lone crescents, a flat bed or round heaps",
        choices=LAYOUTS,
    )
    height: float = dune_length(8.0, "Mean height from trough to crest", low=0.2, high=300, layouts=SIZED_BY_HEIGHT)
    spacing: float = dune_length(
        120.0,
        "Mean distance from crest to crest; a flat bed coarsens toward it",
        low=5,
        high=5000,
        layouts=(*SIZED_BY_HEIGHT, "flat"),
    )
    follow_height: str = parameter(
        "both",
        "Which of dunes.spacing and domain.size are rescaled when the height changes; setting one stops it following",
        choices=("both", "spacing", "domain", "neither"),
        layouts=SIZED_BY_HEIGHT,
        format_1="neither",
    )
    small_dunes: float = parameter(
        0.5, "How strongly smaller dunes grow on large ones, in the flux model; 0 for none", format_1=0.0
    )
    width: float = dune_length(60.0, "Typical width of a dune", low=10, high=3000, layouts=_LONE_DUNES)
    variation: float = parameter(
        0.5, "How much the dunes differ in size and shape", layouts=SIZED_BY_HEIGHT + _LONE_DUNES
    )
    regions: float = parameter(
        0.0, "How much the dunes' type, size and cover change from region to region", layouts=SIZED_BY_HEIGHT
    )
    sinuosity: float = parameter(0.5, "How much the crests meander", layouts=SIZED_BY_HEIGHT)
    defects: float = parameter(0.5, "How often crests fork or break", layouts=_RIDGES)
    spurs: float = parameter(
        0.3,
        "How often spurs join a ridge to the next, which closes the troughs into cells",
        layouts=("auto", "transverse"),
        format_1=0.0,
    )
    arrangement: str = parameter(
        "scattered",
        "How lone dunes are placed: at random, or in staggered rows",
        choices=("scattered", "rows"),
        layouts=_LONE_DUNES,
    )
    calves: float = parameter(0.0, "How many calves and sand patches trail the large dunes", layouts=_BARCHANS)
    corridor: float = parameter(1.0, "Share of the domain's width that holds sand, in a belt along the wind", low=0.05)
    grading: float = parameter(
        0.0, "How much the dunes grow downwind; below zero they shrink", low=-1, layouts=SIZED_BY_HEIGHT + _LONE_DUNES
    )


@dataclass(frozen=True)
class Draa:
    """Giant ridges laid out under the dunes, for models that grow no small dunes of their own."""

    height: float = dune_length(0.0, "Mean height from trough to crest; zero for none", high=300)
    spacing: float = dune_length(1000.0, "Mean distance from crest to crest", low=50, high=5000)


@dataclass(frozen=True)
class Sand:
    """The amount and the properties of the sand."""

    supply: FloatOrAuto = parameter(
        AUTO,
        "Amount of sand: barchans up to 0.32, then barchanoid ridges, and whole transverse ridges at 1. Auto suits "
        "the layout",
    )
    depth: float = dune_length(
        1.0,
        "Thickness of the flat bed at full supply, or of the sheet under the heaps",
        high=500,
        layouts=("flat", "heaps"),
    )
    grain: float = parameter(
        0.25, "Grain size; coarse sand needs more wind, and from 1 mm has no slip faces", unit="mm", low=0.08, high=3
    )
    repose: float = parameter(33.0, "Angle of repose: the slope of slip faces", unit="degrees", low=28, high=38)
    influx: float = parameter(0.0, "Sand blown in over an open boundary, as a share of what the wind can carry")
    max_slope: FloatOrAuto = parameter(
        AUTO, "Slope of imported ground at which the sand ends; auto for no limit", unit="degrees", low=2, high=45
    )
    max_altitude: FloatOrAuto = parameter(
        AUTO,
        "Height above the imported ground's lowest point at which the sand ends; auto for no limit",
        unit="m",
        low=0.1,
        high=10_000,
    )


@dataclass(frozen=True)
class Ground:
    """The hard ground under the sand."""

    relief: float = dune_length(0.0, "Height of the ground's broad undulations", high=50)
    deflation: float = dune_length(0.0, "Depth to which the wind has scoured the bare interdunes", high=10)
    traces: float = parameter(
        0.5,
        "How clearly the floors show old cross-strata, hummocks and streamers of sand, in the flux model; 0 for none",
        format_1=0.0,
    )
    heightmap: str = parameter("", "File of ground heights, relative to the recipe, such as a GeoTIFF, PNG, EXR or RAW")
    cell_size: FloatOrAuto = parameter(
        AUTO,
        "Distance between the heightmap's samples; auto takes the file's own, or else stretches it over the domain",
        unit="m",
        low=0.001,
        high=10_000,
    )
    height_range: FloatOrAuto = parameter(
        AUTO,
        "Height from the heightmap's lowest point to its highest; auto keeps a file in metres as it is, and gives any "
        "other a twentieth of its longer side",
        unit="m",
        high=10_000,
    )
    obstacle_map: str = parameter(
        "", "Heightmap of obstacles that spans the domain: heights above the starting surface, and zero for none"
    )
    obstacle_height: FloatOrAuto = parameter(
        AUTO,
        "Height of the map's tallest obstacle; auto keeps a file in metres, or else takes 6 m",
        unit="m",
        high=1000,
    )
    contact: str = parameter(
        "fitted",
        "How sand meets your own meshes: fitted to their shape at its level, or as blocks that are solid from the top",
        choices=("fitted", "blocks"),
        format_1="blocks",
    )


@dataclass(frozen=True)
class Obstacle:
    """A box that stands in the sand, such as a house or a wall."""

    center: tuple[float, float] = parameter(
        0.0, "Position from the domain's middle", unit="m", low=-50_000, high=50_000, axes=("east", "north")
    )
    size: tuple[float, float, float] = parameter(
        6.0,
        "Sides of the box before it is rotated, and its height above the starting surface",
        unit="m",
        low=0.01,
        high=100_000,
        axes=("east", "north", "height"),
    )
    rotation: float = parameter(0.0, "Clockwise rotation, seen from above", unit="degrees", low=-360, high=360)
    on: str = parameter(
        "surface",
        "Level from which the height is measured; a box on the hard ground may start buried in the dunes",
        choices=("surface", "ground"),
    )


@dataclass(frozen=True)
class Climate:
    """The planet, and the moisture and atmosphere that limit the dunes."""

    planet: str = parameter(
        "earth", "Planet; changing it rescales sizes and wind speeds that are not set with it", choices=tuple(PLANETS)
    )
    moisture: float = parameter(0.0, "Dampness; damp sand needs more wind, and its lowest layer does not move")
    ceiling: float = dune_length(
        400.0, "Height that dunes cannot outgrow, as the wind is squeezed over them", low=0.2, high=2000
    )


@dataclass(frozen=True)
class Vegetation:
    """Plants that shelter the sand. They grow where it lies still, and die where it is eroded or piles up fast."""

    cover: float = parameter(0.0, "How densely plants cover undisturbed ground; zero for none")
    vigour: float = parameter(0.5, "How well plants keep up with moving sand; weak ones hold only the horns")
    blowouts: float = parameter(0.0, "How many bare patches there are for the wind to hollow out")


@dataclass(frozen=True)
class Evolution:
    """The model that lets the wind work on the layout, and how long it runs."""

    model: str = parameter(
        "flux",
        "Simulation model. Flux moves sand by the physics of the wind; ridges and swarm move whole crests and "
        "barchans, for long times; the others are those of research papers",
        choices=MODELS,
    )
    years: FloatOrAuto = parameter(
        AUTO, "How long the wind blows; auto is long enough to settle or grow the dunes", unit="years", high=1e6
    )
    age: float = parameter(1.0, "Factor on the automatic number of years", high=100)
    growth: str = parameter(
        "held",
        "Whether the flux model holds ridges and stars at their starting height, or lets the winds change it",
        choices=("held", "free"),
        layouts=SIZED_BY_HEIGHT,
        format_1="free",
    )


@dataclass(frozen=True)
class Ripples:
    """The wind ripples on the dunes' windward slopes. They do not change the dunes."""

    wavelength: float = parameter(
        0.16, "Distance from ripple to ripple", unit="m", low=0.03, high=5, planet_scale="ripple_scale"
    )
    displacement: float = parameter(
        6.0,
        "Radius round the camera within which ripples are real geometry in renders; brinks and slip faces are "
        "refined further out. 0 for none",
        unit="m",
        high=100,
        format_1=0.0,
    )


@dataclass(frozen=True)
class Look:
    """How the desert is coloured. It does not change the dunes."""

    palette: str = parameter(
        "sahara", "Colours of the sand, ground and sky", choices=("sahara", "namib", "white-sands", "mars")
    )
    interdune: str = parameter(
        "typical",
        "Kind of ground between the dunes; typical is the palette's own",
        choices=("typical", "gravel", "salt-pan", "damp-flat", "rock"),
    )
    shrubs: float = parameter(0.5, "Density of shrubs where there is vegetation; 0 for none")
    tufts: float = parameter(0.3, "How many lone tufts and bushes grow between the dunes; 0 for none", format_1=0.0)
    blowing_sand: float = parameter(0.0, "How thickly sand streams over the backs and off the brinks; 0 for none")
