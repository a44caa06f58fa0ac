"""The attributes of a recipe, kept apart from `Recipe` so that the checks which it runs need not import it."""

from dataclasses import dataclass, field

from .model_settings import CoupledMapSettings, LatticeSettings, SlabSettings
from .parameters import parameter
from .placements import Crest, Prop, Track
from .sections import Climate, Domain, Draa, Dunes, Evolution, Ground, Look, Obstacle, Ripples, Sand, Vegetation, Wind


@dataclass(frozen=True, kw_only=True)
class RecipeFields:
    """The base class of `Recipe`: its top-level parameters and its sections."""

    seed: int = parameter(1, "Random seed; each gives a different field of the same kind", high=2**31 - 1)
    obstacles: tuple[Obstacle, ...] = parameter(
        (), "Boxes that stand in the sand, such as houses and walls", rows=Obstacle, max_rows=2000
    )
    crests: tuple[Crest, ...] = parameter((), "Dunes whose brinks follow your own lines", rows=Crest, max_rows=200)
    tracks: tuple[Track, ...] = parameter((), "Lines of footprints, hoofprints or ruts", rows=Track, max_rows=200)
    props: tuple[Prop, ...] = parameter((), "Meshes from files, which lie in the sand", rows=Prop, max_rows=200)
    domain: Domain = field(default_factory=Domain)
    wind: Wind = field(default_factory=Wind)
    dunes: Dunes = field(default_factory=Dunes)
    draa: Draa = field(default_factory=Draa)
    sand: Sand = field(default_factory=Sand)
    ground: Ground = field(default_factory=Ground)
    climate: Climate = field(default_factory=Climate)
    vegetation: Vegetation = field(default_factory=Vegetation)
    evolution: Evolution = field(default_factory=Evolution)
    slabs: SlabSettings = field(default_factory=SlabSettings)
    coupled_map: CoupledMapSettings = field(default_factory=CoupledMapSettings)
    lattice: LatticeSettings = field(default_factory=LatticeSettings)
    ripples: Ripples = field(default_factory=Ripples)
    look: Look = field(default_factory=Look)
