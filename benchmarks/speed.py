"""Times Sandsea beside its peers and baselines, in one run, and prints a Markdown table.

`python benchmarks/speed.py [PART ...]` runs only the parts that are named, such as `flux_model`.

Needs the `blender` extra. For the A.N.T. Landscape row, install Debian's `blender` and `python3-numpy`.
"""

import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import bpy
import numpy as np
import sandsea
from fresh import enabling_seconds, erg_render, fresh_run
from interface import live_change
from peers import ant_landscape_seconds
from sandsea.core import Recipe, generate, layouts, models
from sandsea.core.recipe import discretize, presets
from sandsea.core.tasks.definitions import SketchTask
from sandsea.core.tasks.inputs import SceneMeshes
from sandsea.core.util.threads import thread_count
from sandsea.core.worker.protocol import Callbacks
from sandsea.dune_addon.operators.fields import new_field
from sandsea.dune_addon.scene import render
from sandsea.dune_addon.util import compat
from sandsea.dune_addon.util.nodes import Graph
from scipy import fft
from swarm import swarm_seconds
from wind import million_rows


def seconds(work: Callable[[], object], runs: int = 5) -> float:
    """The median time of warm runs."""
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def row(work: str, measured: str, beside: str = "", target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else ": met" if met else ": **missed**"
    print(f"| {work} | {measured} | {beside} | {target}{verdict} |", flush=True)


def flux_model() -> None:
    steps, grid = 140, np.random.default_rng(0).random((512, 512), np.float32)
    pair = min(seconds(partial(_fft_pair, grid, workers), 200) for workers in (1, thread_count()))
    for direction in (270, 225):
        recipe = Recipe.preset("transverse").replace({"domain.size": 1024, "wind.direction": direction})
        bed = layouts.lay_out(recipe)
        assert bed.grid.shape == grid.shape
        rate = (
            grid.size
            * steps
            / seconds(partial(models.start(bed, recipe).advance, steps * discretize(recipe).years_per_step))
        )
        beside = f"scipy's FFT pair: {grid.size / pair:.2g}"
        target = "half the pair's", rate >= grid.size / pair / 2
        row(f"Flux model, 512 x 512, wind from {direction}", f"{rate:.2g} cell-steps/s", beside, *target)


def _fft_pair(grid: np.ndarray, workers: int) -> None:
    fft.irfft2(fft.rfft2(grid, workers=workers), workers=workers)


def finished_fields() -> None:
    def add(preset: str) -> float:
        bpy.ops.wm.read_homefile(use_empty=True)  # not timed, as the peer's start is not
        start = time.perf_counter()
        bpy.ops.sandsea.add(preset=preset, resolution=1024)  # type: ignore[attr-defined]
        return time.perf_counter() - start

    presets_timed, rounds = ("transverse", "barchans"), []
    for _ in range(5):  # in turns, because a shared machine's speed drifts
        peer = ant_landscape_seconds() or 0
        rounds.append([peer, *(statistics.median(add(preset) for _ in range(3)) for preset in presets_timed)])
    peer, *times = np.median(rounds, axis=0)
    beside = f"A.N.T. Landscape: {peer:.1f} s" if peer else "A.N.T. Landscape is not installed"
    for preset, taken in zip(presets_timed, times, strict=True):
        met = taken <= peer / 4 if peer else None
        row(f"`{preset}`, 1 km at 1024 x 1024, to a staged mesh", f"{taken:.2f} s", beside, "a quarter of it", met)
        taken = seconds(partial(generate, Recipe.preset(preset).replace({"evolution.model": "none"})))
        row("The same layout alone, to a Terrain", f"{taken:.2f} s", "", "0.5 s", taken <= 0.5)


def art_direction() -> None:
    plain, rng = Recipe.preset("transverse"), np.random.default_rng(0)
    line = np.array([(20, -110), (-15, -40), (15, 35), (-20, 110)])
    crests = [{"points": line + rng.uniform(-330, 330, 2), "height": 10 + number} for number in range(20)]
    track = {"points": [(-450, -200), (-100, 50), (150, -60), (450, 200)]}

    def update(recipe: Recipe) -> float:
        bpy.ops.wm.read_homefile(use_empty=True)
        new_field(bpy.context, recipe, staged=True)
        start = time.perf_counter()
        bpy.ops.sandsea.update()  # type: ignore[attr-defined]
        return time.perf_counter() - start

    cases = {"Twenty crests of 10 to 29 m": {"crests": crests}, "A kilometre of footprints": {"tracks": [track]}}
    recipes = [plain, *map(plain.replace, cases.values())]
    base, *times = np.median([[update(recipe) for recipe in recipes] for _ in range(5)], axis=0)
    for name, taken in zip(cases, times, strict=True):
        row(
            f"{name} on 1 km, to a staged mesh",
            f"{taken - base:.2f} s more",
            f"without: {base:.2f} s",
            "2 s more",
            taken - base <= 2,
        )
    base, taken = (
        seconds(partial(SketchTask(each, SceneMeshes(), None, False).run, Callbacks(lambda _stage, _share: None)))
        for each in recipes[:2]
    )
    row(
        "The preview of those crests, in the worker",
        f"{taken:.3f} s",
        f"without: {base:.3f} s",
        "0.15 s",
        taken <= 0.15,
    )


def large_fields() -> None:
    fine = {"domain.resolution": 2048}
    (taken, held), plain = fresh_run(fine, "erg"), fresh_run(fine | {"dunes.small_dunes": 0}, "erg")
    beside, target = f"without small dunes: {plain[0]:.1f} s", ("10 s, 1.5 GB", taken <= 10 and held <= 1.5)
    row("`erg`, 2 km at 2048 x 2048", f"{taken:.1f} s, {held:.2f} GB", beside, *target)
    taken, held = fresh_run({"domain.resolution": 4096})
    row(
        "`transverse`, 1 km at 4096 x 4096",
        f"{taken:.1f} s, {held:.2f} GB",
        "",
        "20 s, 2 GB",
        taken <= 20 and held <= 2,
    )
    one, ten = fresh_run({}), fresh_run({"domain.size": 3162, "domain.resolution": 3238})
    ratios = [large / small for large, small in zip(ten, one, strict=True)]
    measured = f"{ten[0]:.1f} s, {ten[1]:.2f} GB: {ratios[0]:.1f} and {ratios[1]:.1f} times"
    row("Ten times the area", measured, f"1 km: {one[0]:.1f} s, {one[1]:.2f} GB", "13 times", max(ratios) <= 13)


def starting_up() -> None:
    bare, taken = (
        seconds(partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True))
        for words in (["-c", ""], ["-m", "sandsea", "--help"])
    )
    row("`sandsea --help`", f"{taken:.2f} s", f"Python alone: {bare:.2f} s", "0.3 s", taken <= 0.3)
    taken = statistics.median(enabling_seconds() for _ in range(3))
    row("Enabling the add-on", f"{taken:.2f} s", "", "0.3 s", taken <= 0.3)


def interface() -> None:
    preview, stall, blocked = live_change()
    row("From a change to its preview", f"{preview:.2f} s", "", "0.15 s", preview <= 0.15)
    beside = f"the same update without the worker: {blocked:.1f} s"
    row("Longest stall of the main thread, 1024 x 1024", f"{stall:.2f} s", beside, "0.25 s", stall <= 0.25)


def rendering() -> None:
    ops: Any = bpy.ops
    ops.wm.read_homefile(use_empty=True)
    ops.sandsea.add(preset="barchanoid", resolution=256)
    ops.sandsea.stage(view="ground")
    scene: Any = bpy.context.scene
    scene.objects["Dune Field"].sandsea.ripples_displacement = 0
    for name in ("Dune Stones", "Sandsea Haze"):
        scene.objects[name].hide_render = True
    render.configure(scene, (480, 270), 16)
    scene.cycles.use_denoising = False
    desert = seconds(ops.render.render, 1)
    scene.view_layers[0].material_override = bpy.data.materials.new("Plain")
    graph = Graph(compat.node_tree(scene.view_layers[0].material_override))
    graph.node("ShaderNodeOutputMaterial", {"Surface": graph.output("ShaderNodeBsdfDiffuse")})
    plain = seconds(ops.render.render, 1)
    row("The material in Cycles", f"{desert:.1f} s", f"plain diffuse: {plain:.1f} s", "3 times", desert <= 3 * plain)
    taken, held = erg_render()
    met = taken <= 90 and held <= 3
    row("`sandsea render erg`, the whole command", f"{taken:.0f} s, {held:.2f} GB", "", "90 s, 3 GB", met)
    taken, held = erg_render("--view", "low")
    row("The same from the ground", f"{taken:.0f} s, {held:.2f} GB", "", "3 GB", held <= 3)


def every_preset() -> None:
    for name in presets.names():
        recipe = Recipe.preset(name)
        generate(recipe.replace({"evolution.age": recipe.evolution.age / 50}))  # loads its kernels
        start = time.perf_counter()
        generate(recipe)
        taken = time.perf_counter() - start
        target = ("15 s", taken <= 15) if recipe.evolution.model != "lattice" and name != "sand-sea" else ()
        row(f"`{name}`, to a Terrain", f"{taken:.1f} s", "", *target)


def swarms() -> None:
    runs = [swarm_seconds(count) for count in (2_600, 10_400, 41_600)]
    for count, taken in runs:
        each = f"{1e3 * taken / count:.2f} ms a dune"
        target = ("10 s", taken <= 10) if count == runs[1][0] else ()
        row(f"`swarm`: {count:,} barchans for 1,000 years", f"{taken:.1f} s", each, *target)


def wind_record() -> None:
    ours, bare = million_rows()
    row("A wind record of a million rows", f"{ours:.1f} s", f"a bare `csv.reader` pass: {bare:.1f} s")


def first_run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sandsea", "generate", "transverse", "-o", folder, "--force"]
        times = []
        for _ in range(2):
            start = time.perf_counter()
            subprocess.run(command, env=os.environ | {"SANDSEA_CACHE": folder}, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    row(
        "First `sandsea generate`, compiling",
        f"{times[0]:.0f} s",
        f"the second: {times[1]:.1f} s",
        "30 s",
        times[0] < 30,
    )


def main() -> None:
    print(f"{platform.machine()}, {thread_count()} threads, bpy {bpy.app.version_string}")
    print("\n| Work | Measured | Beside | Target |\n|---|---|---|---|")
    sandsea.register()
    try:
        parts = [flux_model, finished_fields, art_direction, large_fields, interface, starting_up, first_run]
        for part in [*parts, rendering, every_preset, swarms, wind_record]:
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part()
    finally:
        sandsea.unregister()


if __name__ == "__main__":
    main()
