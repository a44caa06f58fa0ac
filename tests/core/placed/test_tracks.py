import json

import numpy as np
import pytest
from sandsea.cli import main
from sandsea.core import InputError, Recipe, generate
from sandsea.core.placed.prints import track_prints
from scipy import ndimage


def pressed(recipe, kind="footprints", age=0.0):
    patch = recipe(domain_size=5, domain_resolution=400)
    walked = generate(patch.replace({"tracks": [{"points": [[-2, 0], [2, 0]], "kind": kind, "age": age}]}))
    return walked, walked.height - generate(patch).height


@pytest.mark.parametrize(("kind", "pits"), [("footprints", 7), ("camel", 8), ("tyres", 2)])
def test_a_fine_terrain_has_pits_with_rims_and_no_ripples_in_them(recipe, kind, pits):
    terrain, relief = pressed(recipe, kind)
    hollows = ndimage.binary_dilation(relief < -0.012, iterations=4)  # a heel and its toes count as one
    assert ndimage.label(hollows)[1] == pytest.approx(pits, abs=kind != "tyres")
    assert -0.08 < relief.min() < -0.025
    assert 0.008 < relief.max() < 0.05
    assert np.percentile(terrain.outputs["shelter"][relief < -0.012], 10) > 0.9
    assert not relief[:80].any()


def test_age_fills_a_track_in(recipe):
    fresh, old, gone = (-pressed(recipe, age=age)[1].min() for age in (0, 0.6, 1))
    assert fresh > 1.5 * old > 0
    assert gone == 0


def test_a_coarse_terrain_marks_its_tracks_and_says_when_they_leave_it(recipe, caplog):
    plain = recipe(domain_size=240, domain_resolution=240, evolution_model="none")
    terrain = generate(plain.replace({"tracks": [{"points": [[0, 30], [500, 30]]}]}))
    assert np.array_equal(terrain.height, generate(plain).height)
    rows, columns = np.nonzero(terrain.outputs["tracks"] > 0.03)
    assert (np.abs(rows - 89.5).max(), columns.min(), columns.max()) == pytest.approx((1, 119, 239), abs=1.5)
    assert "Track 1 leaves the domain" in caplog.text


def test_feet_alternate_a_step_apart_and_too_long_a_track_is_refused(recipe):
    prints = track_prints(recipe(tracks=[{"points": [[-100, 0], [100, 0]]}]))
    assert np.diff(prints.position[:, 0]).mean() == pytest.approx(0.62, abs=0.02)
    assert prints.position[::2, 1].mean() - prints.position[1::2, 1].mean() == pytest.approx(0.2, abs=0.02)
    with pytest.raises(InputError, match="180 km long"):
        recipe(tracks=[{"points": [[-90_000, 0], [90_000, 0]]}])


def test_a_batch_draws_a_crests_height_and_keeps_its_tracks(tmp_path):
    (job := tmp_path / "job.toml").write_text(
        "count = 1\ndomain.size = 400\ndomain.resolution = 100\nevolution.model = 'none'\n"
        "image.size = [64, 64]\n[[crests]]\npoints = [[30, -90], [40, 90]]\nheight = { min = 20, max = 22 }\n"
        "[[tracks]]\npoints = [[0, 0], [9, 9]]\n"
    )
    assert main(["batch", str(job), "-o", str(tmp_path / "out"), "--workers", "1"]) == 0
    saved = Recipe.load(next((tmp_path / "out").rglob("recipe.toml")))
    assert 20 <= saved.crests[0].height <= 22
    assert saved.tracks[0].points == ((0, 0), (9, 9))
    assert generate(saved).height.max() > 19
    record = json.loads(next((tmp_path / "out").rglob("sample.json")).read_text())
    assert record["drawn"]["crests[1].height"] == saved.crests[0].height
