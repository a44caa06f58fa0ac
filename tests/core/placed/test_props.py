import numpy as np
import pytest
from sandsea.core import InputError, Recipe, generate
from sandsea.core.files.obj import read_obj
from sandsea.core.grid.directions import downwind
from sandsea.core.placed.compose import add_placed
from sandsea.core.placed.props import PropMesh
from sandsea.core.state.terrain import Label, cells_at, edges_meet


def skin(points):
    """The triangles of a grid of points."""
    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    return np.concatenate([np.stack(corners, 2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))]).astype("f4")


def ring(major, minor, level):
    """An upright ring across a west wind; a sphere if `major` is zero."""
    u, v = np.meshgrid(*[np.linspace(0, 2 * np.pi, 49)] * 2)
    radius = major + minor * np.cos(v)
    return skin(np.dstack([minor * np.sin(v), radius * np.cos(u), level + radius * np.sin(u)]))


def box(low, high):
    x, y = np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])
    rings = [(0 * x + 0.5, 0 * y + 0.5, 0 * x), (x, y, 0 * x), (x, y, 0 * x + 1), (0 * x + 0.5, 0 * y + 0.5, 0 * x + 1)]
    return skin(low + np.moveaxis(np.array(rings), 1, 2) * np.subtract(high, low))


def at(terrain, grid, *point):
    return grid[cells_at(terrain, np.array(point, float))]


@pytest.fixture
def sheet(terrain):
    flat = {"dunes_layout": "flat", "evolution_model": "none", "domain_size": 40, "domain_resolution": 500}
    return lambda **changes: terrain(**flat, sand_depth=2, **changes)


@pytest.mark.parametrize("wind", [270, 37])
def test_a_sphere_has_a_moat_a_tail_and_a_smooth_contact(sheet, wind):
    terrain = add_placed(sheet(wind_direction=wind), [PropMesh("sphere", ring(0, 1.2, 2))])
    along, relief = np.array(downwind(wind)), terrain.height - 2
    assert at(terrain, relief, *-1.3 * along) < -0.1
    assert at(terrain, relief, *2.5 * along) > 0.2
    assert abs(at(terrain, relief, *14 * along)) < 0.01
    assert (
        at(terrain, terrain.outputs["shelter"], *2 * along)
        > 0.7
        > 0.05
        > at(terrain, terrain.outputs["shelter"], *-4 * along)
    )
    assert (
        max(np.abs(np.diff(terrain.height, axis=axis)).max() for axis in (0, 1)) < 0.66 * terrain.cell_size
    )  # no step, so no saw-tooth
    assert (at(terrain, terrain.labels, 0, 0), at(terrain, terrain.sand, 0, 0)) == (Label.OBSTACLE, 0)


def test_sand_runs_on_under_an_arch(sheet):
    terrain = add_placed(sheet(), [PropMesh("arch", ring(4, 0.5, 2))])
    assert np.abs(terrain.height[230:270] - 2).max() < 0.01
    assert at(terrain, terrain.labels, 0, 0) != Label.OBSTACLE == at(terrain, terrain.labels, 0, 4)
    assert at(terrain, terrain.height, 1.2, 4) > 2.05


@pytest.mark.parametrize("share", [0.15, 0.5, 0.85])
def test_a_prop_is_buried_to_its_level(sheet, share):
    terrain = add_placed(sheet(), [PropMesh("sphere", ring(0, 1.2, 2), share)])
    assert terrain.height[235:265, 235:265].mean() == pytest.approx(0.8 + 2.4 * share, abs=0.2)
    assert edges_meet(terrain.height)


def test_a_level_that_the_ground_forbids_is_remarked_on(sheet, caplog):
    add_placed(sheet(), [PropMesh("Wreck", ring(0, 2, -1), 0.1)])
    assert "Wreck is buried to 7" in caplog.text


def test_a_prop_far_above_the_sand_or_between_its_cells_is_remarked_on(terrain, caplog):
    coarse = terrain(domain_size=400, domain_resolution=100, evolution_model="none")
    add_placed(coarse, [PropMesh("Ball", ring(0, 1, 30), 0.5)])
    assert "The sand had to rise" in caplog.text
    assert "Cells of 4 m are too coarse for a drift round Ball" in caplog.text


@pytest.mark.parametrize("turn", [0, 35])
def test_sand_enters_a_room_only_as_a_fan_at_its_door(terrain, turn):
    walls = [
        ((-2, -2), (-1.7, -0.5)),
        ((-2, 0.5), (-1.7, 2)),
        ((-2, 1.7), (2, 2)),
        ((-2, -2), (2, -1.7)),
        ((1.7, -2), (2, 2)),
    ]
    parts = [*(box((*low, 0), (*high, 2.5)) for low, high in walls), box((-2.4, -2.4, 2.5), (2.4, 2.4, 2.6))]
    c, s = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    matrix = np.float32([[c, s, 0], [-s, c, 0], [0, 0, 1]])
    house = add_placed(
        terrain(domain_size=9, domain_resolution=300, sand_depth=0.5), [PropMesh("", part @ matrix) for part in parts]
    )
    door, fan, corner, eaves = (
        at(house, house.sand, *(np.array(p) @ matrix[:2, :2])) for p in ((-1.85, 0), (-1, 0), (1.4, 1.4), (-2.25, 1))
    )
    assert min(door, eaves) > 0.25 > fan > 0.05 > corner
    assert at(house, house.outputs["shelter"], 0, 0) == 1


def test_a_recipe_seats_a_mesh_from_a_file_beside_it(tmp_path):
    triangles = box((0, 0, 0), (4, 1, 2))
    lines = [f"v {x} {z} {-y}" for x, y, z in triangles.reshape(-1, 3)]
    (tmp_path / "wall.obj").write_text(
        "\n".join(lines + [f"f {n}//1 {n + 1}//1 {n + 2}//1" for n in range(1, len(lines), 3)])
    )
    (tmp_path / "site.toml").write_text(
        'domain = { size = 40, resolution = 200 }\ndunes.layout = "flat"\nevolution.model = "none"\nsand.depth = 3\n'
        '[[props]]\nmesh = "wall.obj"\ncenter = [3, 5]\nrotation = 90\nburied = 0.25'
    )
    solids = generate(Recipe.load(tmp_path / "site.toml")).solids
    assert solids.min(axis=(0, 1)) == pytest.approx((3, 1, 2.5), abs=0.01)
    assert solids.max(axis=(0, 1)) == pytest.approx((4, 5, 4.5), abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no faces"),
        ("v 0 0 0\nv 1 0\n", "Line 2 of"),
        ("v 0 0 0\nf 1 2 3", "Line 2 of"),
        ("v 0 0 0\nv 1 0 0\nf 1 2", "Line 3 of"),
        ("v 0 0 0\nv 1 0 nan\nv 0 1 0\nf 1 2 3", "not finite"),
    ],
)
def test_a_bad_mesh_file_is_named(tmp_path, text, message):
    (tmp_path / "bad.obj").write_text(text)
    with pytest.raises(InputError, match=message):
        read_obj(tmp_path / "bad.obj")


def test_a_quad_with_backward_indices_is_two_triangles(tmp_path):
    (tmp_path / "quad.obj").write_text(
        "# a floor\r\nv 0 0 0\r\nv 1 0 0\r\nv 1 0 -1\r\nv 0 0 -1\r\nf -4/1 -3/2 -2/3 -1/4\r\n"
    )
    assert read_obj(tmp_path / "quad.obj").tolist() == [
        [[0, 0, 0], [1, 0, 0], [1, 1, 0]],
        [[0, 0, 0], [1, 1, 0], [0, 1, 0]],
    ]


def test_a_prop_far_smaller_than_a_cell_leaves_the_sand_as_it_is(sheet):
    assert np.array_equal(add_placed(sheet(), [PropMesh("grain", ring(0, 1e-4, 2))]).height, sheet().height)
