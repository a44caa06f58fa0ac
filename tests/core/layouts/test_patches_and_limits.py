import numpy as np
import pytest
from sandsea.core import Recipe, generate
from sandsea.core.recipe import presets


@pytest.mark.parametrize("preset", [name for name in presets.names() if not Recipe.preset(name).obstacles])
def test_any_preset_gives_a_patch_of_one_metre(terrain, preset):
    patch = terrain(preset, domain_size=1, domain_resolution=32, sand_depth=0.5)
    assert patch.extent == (1, 1)
    assert np.ptp(patch.height) < 0.1
    assert patch.sand.max() > 0


@pytest.fixture
def valley(tmp_path):
    """A survey of 30 m cells, 6 km square, whose sides climb at 1 in 5 from a floor at 800 m."""
    heights = 800 + 0.2 * np.maximum(np.abs(np.arange(200) - 99.5) * 30 - 1200, 0)[:, None] * np.ones(200)
    header = "ncols 200\nnrows 200\nxllcorner 500000\nyllcorner 2000000\ncellsize 30"
    np.savetxt(tmp_path / "valley.asc", heights, "%.2f", header=header, comments="")
    return str(tmp_path / "valley.asc")


def test_the_domain_fits_a_large_survey_and_the_dunes_grow_unless_they_are_set(recipe, valley):
    fitted, kept = (recipe(ground_heightmap=valley, **sizes) for sizes in ({}, {"dunes_spacing": 120}))
    assert (fitted.domain.size, kept.domain.size, kept.dunes.spacing) == (6000, 6000, 120)
    assert fitted.dunes.spacing / fitted.dunes.height == pytest.approx(15, rel=0.01)
    assert fitted.dunes.spacing > 400
    assert recipe(ground_heightmap=valley, domain_size=900).domain.size == 900
    assert Recipe.from_toml(f"format = 1\n[ground]\nheightmap = '{valley}'").domain.size == 1000


@pytest.mark.parametrize(("limit", "highest"), [({"sand_max_altitude": 100}, 900), ({"sand_max_slope": 8}, 830)])
def test_sand_thins_out_toward_its_limit_along_an_uneven_edge(recipe, valley, limit, highest):
    sizes = {"dunes_spacing": 900, "dunes_height": 30, "domain_resolution": 200, "evolution_age": 0.1}
    terrain = generate(recipe(ground_heightmap=valley, **sizes, **limit))
    ground = terrain.outputs["ground"]
    assert terrain.sand[ground > highest + 5].max() < 0.05
    assert terrain.sand[ground < 801].mean() > 5
    assert np.ptp((terrain.sand > 0.05).argmax(axis=0)) >= 1
