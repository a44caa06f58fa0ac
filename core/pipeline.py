"""The pipeline from a recipe to a terrain: lay out the dunes, evolve them, add small forms, and finish the surface."""

import logging
from collections.abc import Callable, Iterator

from . import layouts, models
from .layouts.scenery import within_limits
from .models.checkpoint import Checkpoint
from .placed.compose import add_placed
from .recipe import Recipe, discretize, dune_geometry, wind_regime
from .recipe.geometry import is_patch, wind_contradiction
from .recipe.memory import check_memory
from .state.bed import Bed
from .state.terrain import Terrain
from .surface.finish import finish_terrain
from .surface.traces import add_traces
from .util.jit import on_first_compile
from .util.progress import COMPILING_MESSAGE, Progress

_PROGRESS_REPORTS = 100  # during the evolution
_EVOLVED = 0.55  # the progress at its end


def run(recipe: Recipe, progress: Progress, on_corners: bool = False, checkpoint: Checkpoint | None = None) -> Terrain:
    """Generate a recipe's terrain. The terrain's own recipe has automatic years replaced by their number.

    With `on_corners`, samples lie on the corners of cells, as game engines need, rather than at their centres.
    """
    check_memory(recipe)
    recipe = resolve_years(recipe)
    with on_first_compile(lambda: progress(COMPILING_MESSAGE, 0.0)):
        progress("Laying out dunes", 0.0)
        bed = layouts.lay_out(recipe)
        if checkpoint:
            model = checkpoint.evolve(bed, recipe, lambda fraction: _report_evolution(progress, fraction))
        else:
            *_, model = evolve(bed, recipe, _PROGRESS_REPORTS, progress)
        bed = add_small_forms(model.bed(), recipe, progress)
        progress("Finishing the surface", 0.85)
        terrain = add_placed(finish_terrain(bed, recipe, on_corners=on_corners), on_corners=on_corners)
    progress("Done", 1.0)
    for warning in diagnose(terrain):
        logging.getLogger("sandsea").warning(warning)
    return terrain


def add_small_forms(
    bed: Bed,
    recipe: Recipe,
    progress: Progress = lambda _stage, _fraction: None,
    on_level: Callable[[Bed], None] = lambda _bed: None,
    years: float | None = None,
) -> Bed:
    """Return the bed that the model has made, with its small dunes and the traces on its floors.

    `on_level` is called with each bed on which a level is about to grow. `years` have passed, if not all the recipe's.
    """
    if recipe.evolution.model != "flux":
        return within_limits(bed, recipe) if discretize(recipe).years else bed
    from .models.flux.small_dunes import grow_small_dunes  # as in `models.start`, only this model's users load it

    def report(fraction: float) -> None:
        progress("Growing small dunes", _EVOLVED + (0.85 - _EVOLVED) * fraction)

    years = discretize(recipe).years if years is None else years
    return within_limits(add_traces(grow_small_dunes(bed, recipe, years, report, on_level), recipe), recipe)


def resolve_years(recipe: Recipe) -> Recipe:
    """Return the recipe with its automatic years as a number.

    If no sand moves they stay automatic, so that the saved recipe still evolves once it is given a stronger wind.
    """
    return recipe.replace({"evolution.years": discretize(recipe).years}) if discretize(recipe).years else recipe


def diagnose(terrain: Terrain) -> Iterator[str]:
    """Yield warnings about a terrain that is probably not what was wanted, such as one where no sand moved."""
    recipe, regime = terrain.recipe, wind_regime(terrain.recipe)
    if is_patch(recipe):
        return
    if recipe.evolution.model != "none" and not any(regime.fluxes):
        yield f"No sand moved: the wind never passes the threshold of {regime.transport.threshold:.3g} m/s."
    elif dune_geometry(recipe).kind == "flat" and recipe.climate.moisture == 1 and recipe.evolution.model != "none":
        yield "Little or no sand moved: climate.moisture = 1 leaves a flat bed damp to its surface. Lower it."
    if contradiction := wind_contradiction(recipe):
        yield contradiction
    lost = terrain.events.get("sand_left", 0) - terrain.events.get("sand_entered", 0)
    if lost > float(terrain.sand.sum(dtype=float)) * terrain.cell_size**2:
        yield "Most of the sand left over the open boundary. Raise sand.influx, or lower evolution.age."


def evolve(bed: Bed, recipe: Recipe, intervals: int, progress: Progress) -> Iterator[models.Model]:
    """Run the recipe's model on a bed, yielding it at the start and after each of `intervals` equal spans of time."""
    model, years = models.start(bed, recipe), discretize(recipe).years
    yield model
    for interval in range(intervals if years else 0):
        _report_evolution(progress, interval / intervals)
        model.advance(years / intervals)
        yield model


def _report_evolution(progress: Progress, fraction: float) -> None:
    progress("Blowing sand", 0.05 + (_EVOLVED - 0.05) * fraction)
