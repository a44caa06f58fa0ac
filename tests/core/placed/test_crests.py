import logging

import numpy as np
import pytest
from sandsea.core import InputError, Recipe, generate
from sandsea.core.grid.curves import smooth_curve, unit_tangents
from sandsea.core.grid.directions import downwind
from sandsea.core.state.terrain import Label, cells_at, edges_meet
from sandsea.core.tasks.horizon import horizon_for
from scipy import ndimage

S = ((40, -190), (-30, -80), (25, 50), (-35, 180))


def hero(recipe, preset="transverse", points=S, height=30, **changes):
    changes = {"domain_size": 800, "domain_resolution": 400, "evolution_age": 0.2} | changes
    return recipe(preset, crests=[{"points": points, "height": height}], **changes)


def sections(terrain, points, offsets):
    """The heights across a crest, at offsets toward its lee."""
    line = smooth_curve(points, 5.0)
    normals = unit_tangents(line)[:, ::-1] * (1, -1)
    normals *= np.sign(normals @ downwind(terrain.recipe.wind.direction))[:, None]
    east, north = np.moveaxis(line[:, None] + normals[:, None] * offsets[:, None], -1, 0) / terrain.cell_size
    rows, columns = terrain.height.shape
    return ndimage.map_coordinates(terrain.height, [rows / 2 - 0.5 - north, columns / 2 - 0.5 + east], order=1)


@pytest.mark.parametrize(
    ("preset", "seed", "wind"),
    [("transverse", 3, 270), ("transverse", 8, 62), ("barchans", 5, 300), ("linear", 2, 250)],
)
def test_the_brink_is_the_line_with_a_lee_at_repose_and_a_gentle_back(recipe, preset, seed, wind):
    terrain = generate(hero(recipe, preset, seed=seed, wind_direction=wind))
    offsets = np.arange(-14.0, 15)
    heights = sections(terrain, S, offsets)
    curvature = ndimage.gaussian_filter1d(heights, 2.0, axis=1, order=2)[:, 5:-5]
    assert np.abs(offsets[5:-5][curvature.argmin(axis=1)]).max() <= 4
    middle = sections(terrain, S, np.array([-90.0, 0, 4, 16]))[20:-20]
    assert np.degrees(np.arctan(np.median(middle[:, 2] - middle[:, 3]) / 12)) == pytest.approx(33, abs=1.5)
    assert 4 < np.degrees(np.arctan(np.median(middle[:, 1] - middle[:, 0]) / 90)) < 15
    assert np.degrees(np.arctan(np.hypot(*np.gradient(terrain.height, 2.0)).max())) < 35
    assert heights[[0, -1], 14].max() < heights.max() - 10  # the ends run out
    assert (
        terrain.labels[cells_at(terrain, smooth_curve(S, 5.0)[20:-20] + 8 * np.array(downwind(wind)))]
        == Label.SLIP_FACE
    ).mean() > 0.9
    assert edges_meet(terrain.height)


def test_the_summit_has_its_height_at_any_resolution_and_the_back_carries_small_dunes(recipe):
    fine, coarse, bare = (
        generate(hero(recipe, "barchans", sand_supply=0, domain_resolution=cells, dunes_small_dunes=amount))
        for cells, amount in ((400, 0.5), (100, 0.5), (400, 0))
    )
    assert fine.height.max() == pytest.approx(30, rel=0.03)
    assert np.corrcoef(fine.height.reshape(100, 4, 100, 4).mean((1, 3)).ravel(), coarse.height.ravel())[0, 1] > 0.995
    small = fine.height - bare.height
    assert small[150:250, 140:180].std() > 0.2
    assert not small[bare.height == 0].any()


def test_the_horizon_has_the_field_and_its_edges_but_not_the_dune(recipe):
    terrain = generate(hero(recipe))
    tile, plain = horizon_for(terrain), generate(terrain.recipe.replace({"crests": []}))
    assert tile.height.max() < 16 < terrain.height.max()
    assert np.array_equal(tile.height[:4], terrain.height[:4])
    assert np.array_equal(tile.height[:, -4:], terrain.height[:, -4:])
    assert np.array_equal(tile.height[50:-50, 50:-50], plain.height[50:-50, 50:-50])
    assert horizon_for(plain) is None


@pytest.mark.parametrize(
    ("points", "remark"),
    [
        ([(-150, -150), (100, 60), (0, 150), (-100, 60), (150, -150)], "crosses itself"),
        ([(0, 0), (0, 600)], "runs out toward the domain's edge"),
        ([(900, 0), (900, 300)], "outside the domain"),
        ([(-200, 0), (200, 0)], "runs along the wind"),
        ([(0, 0), (0, 40)], "lets sand stand only"),
        ([(0, 0), (0, 0), (0, 200), (0, 0)], "crosses itself"),
    ],
)
def test_an_unnatural_line_gives_natural_sand_and_a_remark(recipe, caplog, points, remark):
    with caplog.at_level(logging.WARNING, "sandsea"):
        terrain = generate(hero(recipe, points=points, domain_resolution=200, evolution_model="none"))
    assert caplog.text.count(remark) == 1
    assert terrain.sand.min() >= 0
    assert np.degrees(np.arctan(np.hypot(*np.gradient(terrain.height, 4.0)).max())) < 36
    assert edges_meet(terrain.height)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("height = 3", r"crests\[1\] needs points"),
        ("points = [[0, 0]]", "a list of 2 to 5000 points"),
        ("points = [1, 2]", "a list of 2 to 5000 points"),
        ("points = [[0, 0], [1, 2, 3]]", r"crests\[1\].points\[2\] must be \[east, north\]"),
        ("points = [[0, 0], [nan, 2]]", r"points\[2\]"),
        ("points = [[4, 4], [4, 4]]", "all in one place"),
        ("points = [[0, 0], [9, 9]]\nheight = -2", r"crests\[1\].height must be"),
    ],
)
def test_a_bad_crest_is_named(row, message):
    with pytest.raises(InputError, match=message):
        Recipe.from_toml(f"[[crests]]\n{row}")


def test_crests_survive_saving_and_a_new_dune_height_keeps_their_domain(recipe):
    first = recipe(crests=[{"points": np.array(S), "height": 30}])
    assert Recipe.from_toml(first.to_toml()) == first
    assert first.replace({"dunes.height": 2}).domain.size == first.domain.size
