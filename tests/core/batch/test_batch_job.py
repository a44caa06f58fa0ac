"""Reading batch jobs, drawing their values, and refusing bad ones."""

import itertools
import re
import statistics
from types import SimpleNamespace

import pytest
from sandsea.cli import main
from sandsea.core import InputError, Recipe
from sandsea.core.batch import runner
from sandsea.core.batch.job import BatchJob
from sandsea.core.batch.plan import plan_terrain, split_index
from sandsea.core.batch.settings import JOB_PARAMETERS


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "job.toml").write_text(text, encoding=encoding)
        return BatchJob.load(tmp_path / "job.toml")

    return read


def draw_suns(load, key, value):
    """Return a thousand draws of a sun setting. Views give them without building a recipe for each."""
    return [getattr(view.sun, key) for view in plan_terrain(load(f"views = 1000\nsun.{key} = {value}"), 0).views]


def test_presets_are_taken_in_turn_each_with_a_new_seed(root):
    job = BatchJob.load(root / "examples" / "first-job.toml")
    plans = [plan_terrain(job, number) for number in range(job.count)]
    assert [each.recipe.dunes.layout for each in plans] == ["transverse", "barchan"] * 3
    assert len({each.recipe.seed for each in plans}) == 6
    assert {each.recipe.domain.resolution for each in plans} == {256, 267}, "a cell a pixel, unless dunes need more"


def test_draws_follow_their_distributions(load):
    uniform = draw_suns(load, "elevation", "{ min = 10, max = 50 }")
    assert statistics.quantiles(uniform) == pytest.approx([20, 30, 40], abs=2)
    assert statistics.median(draw_suns(load, "elevation", "{ min = 1, max = 81, log = true }")) == pytest.approx(
        9, rel=0.2
    )
    normal = draw_suns(load, "elevation", "{ mean = 40, sd = 5 }")
    assert (statistics.mean(normal), statistics.stdev(normal)) == pytest.approx((40, 5), abs=0.5)
    truncated = draw_suns(load, "elevation", "{ mean = 40, sd = 5, min = 40 }")
    assert min(truncated) > 40, "the distribution is truncated, not clipped"
    assert statistics.mean(truncated) == pytest.approx(44, abs=0.4)
    skewed = draw_suns(load, "elevation", "{ median = 10, sigma = 0.5 }")
    assert statistics.quantiles(skewed) == pytest.approx([7.14, 10, 14.01], rel=0.08)
    weighted = draw_suns(load, "elevation", "{ choose = [10, 20, 30], weights = [3, 0, 1] }")
    assert [weighted.count(value) for value in (10, 20, 30)] == pytest.approx([750, 0, 250], rel=0.15)
    assert set(draw_suns(load, "elevation", "[15, 25]")) == {15, 25}


@pytest.mark.parametrize("value", ["{ min = 340, max = 20 }", "{ mean = 0, sd = 4 }"])
def test_bearings_run_round_through_north(load, value):
    drawn = draw_suns(load, "azimuth", value)
    assert all(0 <= each <= 20 or 340 <= each < 360 for each in drawn)
    assert 440 < sum(each > 180 for each in drawn) < 560


def test_sweeps_combine_and_change_nothing_else(load):
    job = load(
        "dunes.height = { sweep = [4, 8] }\ndunes.spacing = { min = 80, max = 160, steps = 3 }\n"
        "wind.direction = { min = 0, max = 360 }\nsun.azimuth = { min = 0, max = 360, steps = 4 }\nseries.frames = 2"
    )
    assert job.count == 6 * 2 * 4
    assert split_index(job, 13) == (1, 1, 1)
    recipes = [plan_terrain(job, number).recipe for number in range(7)]
    assert [(r.dunes.height, r.dunes.spacing) for r in recipes[:6]] == [(h, s) for h in (4, 8) for s in (80, 120, 160)]
    assert len({(r.seed, r.wind.direction) for r in recipes[:6]}) == 1
    assert recipes[6].seed != recipes[0].seed
    assert [view.sun.azimuth for view in plan_terrain(job, 0).views] == [0, 90, 180, 270]


def test_a_new_key_does_not_move_the_draws_of_others(load):
    text = "wind.direction = { min = 0, max = 360 }\n"
    plain, extended = (
        plan_terrain(load(each), 3).recipe for each in (text, "dunes.height = [5, 6]\ncount = 9\n" + text)
    )
    assert (plain.seed, plain.wind.direction) == (extended.seed, extended.wind.direction)


def test_a_list_that_a_recipe_takes_is_a_constant_and_its_parts_can_be_drawn(load):
    job = load(
        "domain.size = [600, 400]\nimage.size = [[64, 32], [32, 64]]\n"
        "[[obstacles]]\ncenter = [{ min = -50, max = 50 }, 7]\nrotation = [10, 20]"
    )
    plans = [plan_terrain(job, number) for number in range(12)]
    boxes = [each.recipe.obstacles[0] for each in plans]
    assert {each.recipe.domain.size for each in plans} == {(600, 400)}
    assert {each.views[0].size for each in plans} == {(64, 32), (32, 64)}
    assert ({box.center[1] for box in boxes}, {box.rotation for box in boxes}) == ({7}, {10, 20})
    assert len({box.center[0] for box in boxes}) == 12


def test_a_recipe_file_can_stand_for_a_preset_and_is_part_of_the_job(load, tmp_path):
    (tmp_path / "=own é.toml").write_text('preset = "barchans"\ndunes.width = 40\ndomain.resolution = 100')
    job = load('presets = ["=own é.toml"]')
    recipe = plan_terrain(job, 0).recipe
    assert recipe == Recipe.load(tmp_path / "=own é.toml").replace({"seed": recipe.seed})
    (tmp_path / "=own é.toml").write_text('preset = "barchans"')
    assert load('presets = ["=own é.toml"]').digest != job.digest


def test_a_jobs_digest_depends_on_its_values_and_not_on_how_they_are_written(load):
    digest = load("seed = 1\n[dunes]\nheight = 6\n[sun]\nelevation = 20").digest
    assert load("# again\r\ncount = 5\r\nsun.elevation = 20.0\r\ndunes.height = 6.0", "utf-16").digest == digest
    assert load("seed = 2\n[dunes]\nheight = 6\n[sun]\nelevation = 20").digest != digest


def test_a_name_is_kept_as_it_is_written_or_refused(load):
    assert load('name = "Дюны 007"', "utf-16").name == "Дюны 007"
    assert load('# Дюны\nname = "1e3"', "cp1251").name == "1e3"
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load('name = "Дюны"', "cp1251")


@pytest.mark.parametrize(("count", "shards"), [(6, 2), (7, 3), (2, 5)])
def test_shards_hold_each_sample_once(count, shards):
    assert [n for part in range(1, shards + 1) for n in runner.shard(count, part, shards)] == list(range(count))


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("", [], "is empty"),
        ("count = 0", [], "count must be a whole number from 1"),
        ("count = [1, 2]", [], "count must be"),
        ("cuont = 3", [], "Did you mean 'count'"),
        ('preset = "barchans"', [], "A job has presets"),
        ('presets = ["barchan"]', [], "Did you mean 'barchans'"),
        ("presets = []", [], "presets must be a list"),
        ("format = 2", [], "Update Sandsea"),
        ("name = 2024-01-01", [], "name must be text"),
        ("image.size = [256]", [], "[width, height]"),
        ('image.renderer = "eevee"', [], "shaded, cycles"),
        ('camera.view = ["aerial", "ground"]\ncount = 20', [], 'set image.renderer = "cycles"'),
        ("camera.gsd = 500", [], "lower camera.gsd"),
        ("views = 3", [], "would repeat"),
        ("dunes.height = { min = 9, max = 4 }", [], "Swap them"),
        ("dunes.height = { min = 4, max = 4000 }", [], "dunes.height.max must be"),
        ("dunes.height = { min = 4 }", [], "incomplete"),
        ("dunes.height = { mean = 4, std = 1 }", [], "Did you mean 'sd'"),
        ("dunes.height = { choose = [4, 5], weights = [1] }", [], "weights must be a list of 2"),
        ("dunes.height = [4, nan]", [], "dunes.height must be"),
        ("look.palette = { min = 1, max = 2 }", [], "has no range"),
        ("count = 40\ndunes.spacing = 120\ndunes.height = { min = 4, max = 27 }", [], "is too high for dunes.spacing"),
        ("dunes.spacing = { sweep = [90, 30] }", ["--shard", "1/2"], "Sample 1 ('transverse', dunes.spacing = 30.0)"),
        ('series.frames = 2\nevolution.model = "none"', [], "needs dunes that move"),
        ('ground.heightmap = "lost.png"', [], "lost.png"),
        ("count = 4", ["--shard", "0/2"], "Shards count from 1: use 1/2 to 2/2"),
        ("count = 4", ["--shard", "3/2"], "Shards count from 1"),
        ("count = 4", ["--shard", "half"], "like 1/4"),
        ("count = 4", ["--only", "4"], "from 0 to 3"),
        ("count = 4", ["--workers", "0"], "--workers must be"),
    ],
)
def test_a_bad_job_gets_one_message_and_nothing_is_written(tmp_path, capsys, text, flags, message):
    (tmp_path / "job.toml").write_text(text)
    assert main(["batch", str(tmp_path / "job.toml"), "-o", str(tmp_path / "out"), *flags]) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert (output.err.count("\n"), output.out) == (1, "")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("name", "count"), [("training-set", "1,000"), ("migration", "24")])
def test_a_dry_run_estimates_time_and_disk_and_writes_nothing(root, tmp_path, capsys, name, count):
    assert main(["batch", str(root / "examples" / f"{name}.toml"), "-o", str(tmp_path / "out"), "--dry-run"]) == 0
    assert re.search(rf"{count} of {count}\. .*\nTime: about [1-9].*\nDisk: about [1-9]", capsys.readouterr().out)
    assert not (tmp_path / "out").exists()


def test_the_manual_has_every_key(root):
    manual = (root / "docs" / "batch.md").read_text(encoding="utf-8")
    assert [key for key in JOB_PARAMETERS if f"| `{key}` |" not in manual] == []


def test_a_long_dry_run_tells_a_log_how_far_it_is(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("sandsea.cli.batch.time", SimpleNamespace(monotonic=itertools.count(0, 0.4).__next__))
    (tmp_path / "job.toml").write_text("count = 9")
    assert main(["batch", str(tmp_path / "job.toml"), "-o", str(tmp_path / "out"), "--dry-run"]) == 0
    assert "Checked 2 of 9 samples" in capsys.readouterr().err
