"""The tasks that the add-on sends to the worker.

Blender's own process creates them, and must not load numba or scipy. So each `run` imports its implementation.
"""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from ..export.request import Request
from ..recipe import Recipe
from ..recipe.winds import transport_law
from ..util.arrays import Floats
from ..util.errors import InputError
from ..util.log_capture import capture_warnings
from ..worker.protocol import Callbacks, Task
from .inputs import EvaluatedMesh, FieldMesh, SceneMeshes
from .results import BakeResult, FlattenResult, Result, SketchResult, TerrainResult, WindsResult


@dataclass(frozen=True)
class SketchTask(Task[SketchResult]):
    """Lay out the dunes coarsely, quickly enough to follow a slider."""

    is_quick = True

    recipe: Recipe
    scenery: SceneMeshes
    painted: FieldMesh | None
    with_ripples: bool

    def run(self, callbacks: Callbacks) -> SketchResult:
        from .simulation import make_sketch

        return make_sketch(self.recipe, self.scenery, self.painted, self.with_ripples, callbacks)


@dataclass(frozen=True)
class TerrainTask(Task[TerrainResult]):
    """Make the dunes from the recipe and the mesh's paint or, with `resume`, let the wind blow on from the mesh."""

    recipe: Recipe
    scenery: SceneMeshes
    mesh: FieldMesh | None
    resume: bool = False
    settling: float | None = None  # the strength, from 0 to 1, of a resumed run that holds large shapes in place
    is_shaped: bool = False  # whether the mesh has shapes that the horizon must not repeat

    def run(self, callbacks: Callbacks) -> TerrainResult:
        from .simulation import make_terrain

        return make_terrain(self.recipe, self.scenery, self.mesh, self.resume, callbacks, self.settling, self.is_shaped)


@dataclass(frozen=True)
class BakeTask(Task[BakeResult]):
    """Let the wind blow on from the mesh, and record the dunes' travel for a range of frames."""

    recipe: Recipe
    scenery: SceneMeshes
    mesh: FieldMesh
    frames: tuple[int, int]

    def run(self, callbacks: Callbacks) -> BakeResult:
        from .simulation import make_bake

        return make_bake(self.recipe, self.scenery, self.mesh, self.frames, callbacks)


@dataclass(frozen=True)
class FlattenTask(Task[FlattenResult]):
    """Level paths and pads in the mesh. `flatten.flatten` explains the fields."""

    mesh: FieldMesh
    shapes: dict[str, Floats]
    path_width: float
    repose: float
    follow_terrain: bool

    def run(self, callbacks: Callbacks) -> FlattenResult:
        from .flatten import flatten

        callbacks.progress("Levelling", 0.0)
        return flatten(self.mesh, self.shapes, self.path_width, self.repose, self.follow_terrain)


@dataclass(frozen=True)
class StationTask(Task[WindsResult]):
    """Reduce a weather station's record to a few winds that move the recipe's sand alike."""

    recipe: Recipe
    path: Path
    unit: str = ""
    columns: str = ""

    def run(self, callbacks: Callbacks) -> WindsResult:
        from ..wind.record import read_record

        callbacks.progress("Reading the record", 0.0)
        record = read_record(self.path, unit=self.unit, columns=self.columns)
        regime = record.regime(transport_law(self.recipe.sand, self.recipe.climate))
        return WindsResult(regime.seasons, message=" ".join(record.notes))


@dataclass(frozen=True)
class ExportTask(Task[Result]):
    """Write a field's mesh to a folder, for a game engine."""

    recipe: Recipe
    mesh: EvaluatedMesh
    request: Request
    folder: Path
    overwrite: bool

    def run(self, callbacks: Callbacks) -> Result:
        from ..export.mesh_source import MeshSource
        from ..export.run import export

        source = MeshSource(self.recipe, self.mesh.arrays, self.mesh.to_metres)
        source.palette = dataclasses.replace(source.palette, **self.mesh.colours)  # type: ignore[arg-type]
        try:
            with capture_warnings() as warnings:
                paths = export(source, self.request, self.folder, self.overwrite, callbacks.progress)
        except OSError as error:
            raise InputError(f"The export failed, and nothing was written: {error}") from None
        summary = f"Wrote {len(paths)} files to {self.folder}. The numbers for the engine are in import.txt."
        return Result(message=" ".join([summary, *source.warnings, *warnings]))
