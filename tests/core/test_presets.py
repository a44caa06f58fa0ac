"""Each preset makes the kind of dune that it is named after."""

import numpy as np
import pytest
from sandsea.core import Label
from sandsea.core.analysis.barchans import find_lone_dunes
from sandsea.core.analysis.crests import count_peak_arms, crest_trend
from sandsea.core.analysis.morphometry import morphometry
from sandsea.core.analysis.texture import measure_texture
from sandsea.core.grid.directions import downwind
from sandsea.core.grid.filters import blur, gradient
from sandsea.core.grid.relief import ridge_height
from sandsea.core.layouts import lay_out
from scipy import ndimage


def angle_between(first, second):
    """Return the angle, in degrees, between two undirected lines."""
    return abs((first - second + 90) % 180 - 90)


@pytest.mark.parametrize(("seed", "direction"), [(1, 243), (8, 100)])
def test_white_sands_has_the_figures_of_the_real_field(terrain, seed, direction):
    field = terrain("white-sands", seed=seed, wind_direction=direction, domain_resolution=1000)
    figures = morphometry(field.height, field.cell_size, direction)
    assert 0.035 <= figures.steep_share <= 0.08
    assert 6 <= figures.stoss <= 9
    assert figures.skew < -1.7
    assert 100 <= figures.spacing <= 145
    small_forms = measure_texture(field.height, field.cell_size)
    assert 0.03 <= small_forms.texture <= 0.05
    assert 75 <= small_forms.slip_face_density <= 150


def test_linear_crests_run_along_the_drift_and_transverse_ones_across_it(terrain, small):
    field = terrain("linear", seed=4, wind_direction=57, domain_size=1000, domain_resolution=400)
    assert angle_between(crest_trend(field.height), 57) < 15
    assert angle_between(crest_trend(small.height), 305) > 75


def test_star_dunes_have_a_peak_and_arms(terrain):
    arms = count_peak_arms(terrain("star", seed=4, domain_size=1200, domain_resolution=400).sand, 50)
    assert len(arms) >= 2
    assert min(arms) >= 3


def test_heaps_grow_arms_under_winds_from_every_side(terrain):
    heaps = {
        "dunes_layout": "heaps",
        "dunes_width": 330,
        "dunes_variation": 0.25,
        "sand_supply": 0.2,
        "sand_depth": 2.3,
    }
    heaps |= {"seed": 4, "domain_size": 1200, "domain_resolution": 400}
    assert min(count_peak_arms(terrain("star", **heaps).sand, 50)) >= 3
    assert np.median(count_peak_arms(terrain("star", evolution_model="none", **heaps).sand, 50)) < 3


@pytest.mark.parametrize("preset", ["linear", "star"])
def test_linear_and_star_dunes_stand_on_plinths_and_are_steep_near_the_top(terrain, preset):
    field = terrain(preset, seed=4, wind_direction=57, domain_size=1400, domain_resolution=500)
    level = (field.sand - np.percentile(field.sand, 5)) / field.recipe.dunes.height
    flanks = np.degrees(np.arctan(np.hypot(*gradient(blur(field.height, 12 / field.cell_size), field.cell_size))))
    plinths, tops, faces = (level > 0.1) & (level < 0.4), level > 0.65, field.labels == Label.SLIP_FACE
    assert 5 <= np.median(flanks[plinths]) <= 15
    assert faces[tops].mean() > max(0.2, 4 * faces[plinths].mean())


def test_giant_linear_dunes_are_broad_whalebacks_of_the_asked_height(terrain):
    sizes = {"dunes_height": 64, "dunes_spacing": 2100, "domain_size": 6300, "domain_resolution": 210}
    field = terrain("linear", seed=6, wind_direction=0, **sizes)
    assert ridge_height(field.height, 90, min_spacing=35) == pytest.approx(64, rel=0.2)
    assert np.mean(field.sand > 32) > 0.2  # a ridge of the narrow kind has half as much


def test_a_sand_sea_changes_from_region_to_region(recipe):
    def contrast(regions):
        sand = lay_out(recipe("sand-sea", seed=4, dunes_regions=regions)).sand
        side = len(sand) // 6
        blocks = sand[: 6 * side, : 6 * side].reshape(6, side, 6, side)
        return np.ptp(np.log(blocks.std((1, 3)))), np.ptp(np.mean(blocks < 1, (1, 3)))

    (relief, cover), (even_relief, even_cover) = contrast(1), contrast(0)
    assert relief > 2 * even_relief
    assert cover > 0.5 > 0.2 > even_cover


def test_plants_turn_barchans_into_parabolic_dunes_with_arms_upwind(terrain):
    size = {"seed": 4, "wind_direction": 140, "domain_size": 900, "domain_resolution": 450}
    field = terrain("parabolic", **size)
    dunes = [dune for dune in find_lone_dunes(field.sand, field.cell_size, 140 + 180) if dune.width > 50]
    assert len(dunes) >= 2
    assert all(min(dune.horns) > 0.6 * dune.width for dune in dunes)
    high = field.sand > 0.6 * field.sand.max()
    assert field.vegetation[high].mean() < 0.75 * field.vegetation[field.sand == 0].mean()


@pytest.mark.parametrize("model", ["none", "flux"])
def test_zibar_have_no_slip_faces(terrain, model):
    field = terrain("zibar", seed=4, wind_direction=200, evolution_model=model)
    assert np.degrees(np.arctan(np.hypot(*gradient(field.height, field.cell_size)).max())) < 15
    assert not np.any(field.labels == Label.SLIP_FACE)
    assert morphometry(field.height, field.cell_size, 200).height == pytest.approx(3.4, rel=0.25)


def test_draa_carry_dunes_on_their_backs(terrain):
    field = terrain("draa", seed=4, domain_size=(1760, 900), domain_resolution=880)
    giants = ndimage.gaussian_filter(field.height, 25, mode="wrap")
    assert morphometry(giants, field.cell_size, 270).spacing == pytest.approx(880, rel=0.2)
    assert np.ptp(giants) > 45
    faces = field.labels == Label.SLIP_FACE
    assert (faces & ~np.roll(faces, 1, axis=1)).sum(axis=1).mean() > 6, "more brinks than the two draa have"


def test_a_corridor_is_a_belt_of_barchans_that_grow_downwind(terrain):
    field = terrain("barchan-corridor", seed=4, wind_direction=320, domain_resolution=700)
    east, north = downwind(320)
    patches, count = ndimage.label(field.sand > 0.2)
    numbers = np.arange(1, count + 1)
    rows, columns = (np.array(ndimage.center_of_mass(field.sand, patches, numbers)) - 350).T * field.cell_size
    assert np.abs(columns * north + rows * east).max() < 450
    assert np.corrcoef(columns * east - rows * north, ndimage.maximum(field.sand, patches, numbers))[0, 1] > 0.25


def test_barchanoid_ridges_are_linked_with_bare_ground_between(terrain):
    field = terrain("barchanoid", seed=4, domain_size=700, domain_resolution=350)
    patches, _ = ndimage.label(field.sand > 0.2)
    assert 0.3 < (patches > 0).mean() < 0.7
    assert max(box[0].stop - box[0].start for box in ndimage.find_objects(patches)) > 300


def test_mars_has_larger_barchans_and_ripples(terrain):
    field = terrain("mars-barchans", seed=4)
    dunes = find_lone_dunes(field.sand, field.cell_size, 270)
    assert np.median([dune.width for dune in dunes]) > 250
    assert np.mean([dune.is_barchan for dune in dunes]) >= 0.8
    assert field.ripples.size > 50
