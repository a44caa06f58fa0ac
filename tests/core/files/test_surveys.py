"""Surveys in the formats and coordinate systems of a GIS. All hold the same ridges, 16 cells apart and 4 m high."""

import http.server
import json
import shutil
import subprocess
import threading

import h5py
import numpy as np
import pytest
import rasterio
import rasterio.shutil
from PIL import Image
from rasterio.transform import Affine
from sandsea.cli import main
from sandsea.core import InputError, Recipe, generate
from sandsea.core.files.heightmaps import read_heightmap
from sandsea.core.files.heightmaps.raster import Part
from sandsea.core.files.heightmaps.reader import read_overview, read_part
from scipy.io import netcdf_file

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

RIDGES = np.float32(1200 + np.interp(np.arange(96) % 16, [0, 12, 16], [0, 4, 0]) + np.zeros((32, 1)))
UTM = {"crs": "EPSG:32613", "transform": Affine(2, 0, 500_000, 0, -2, 3_600_000)}
FOOT, MARS = 1200 / 3937, "+R=3396190"
CORNER = np.add.outer(np.arange(32), np.arange(96)) < 25


def write(path, data=RIDGES, driver="GTiff", mask=None, **options):
    rows, columns = data.shape
    with rasterio.open(path, "w", driver, columns, rows, 1, dtype=data.dtype, **UTM | options) as file:
        file.write(data, 1)
        if mask is not None:
            file.write_mask(mask)
    return path


def north_up(cell, west, north):
    return Affine(cell, 0, west, 0, -cell, north)


@pytest.mark.parametrize(
    ("crs", "transform", "factor", "cell"),
    [
        ("EPSG:32613", UTM["transform"], 1, (2, 2)),
        ("EPSG:2258+6360", north_up(6, 1_640_000, 700_000), FOOT, (1.8288, 1.8288)),
        ("EPSG:2258+5703", north_up(6, 1_640_000, 700_000), 1, (1.8288, 1.8288)),
        (f"+proj=eqc {MARS}", north_up(2, 0, 3396190 * np.pi / 4), 1, (1.4142, 2)),
        (f"+proj=longlat {MARS}", north_up(1 / 30_000, 10, 0), 1, (1.9758, 1.9758)),
        ("EPSG:3395", north_up(2, 0, 8_362_699), 1, (1.0025, 1.0025)),
        (None, north_up(1 / 3600, 50, 21), 1, (28.88, 30.75)),
    ],
)
def test_any_coordinate_system_gives_true_metres(tmp_path, crs, transform, factor, cell):
    heightmap = read_heightmap(write(tmp_path / "a.tif", RIDGES / np.float32(factor), crs=crs, transform=transform))
    assert heightmap.cell == pytest.approx(cell, rel=3e-4)
    assert heightmap.values == pytest.approx(RIDGES, abs=1e-3)
    assert any("taken for degrees" in note for note in heightmap.notes) == (crs is None)


def test_a_map_whose_north_is_not_true_north_says_so(tmp_path):
    path = write(tmp_path / "a.tif", crs="EPSG:3413", transform=north_up(2, 1_000_000, -1_732_051))
    assert "30 degrees east of true north" in read_heightmap(path).notes[0]


@pytest.mark.parametrize("compression", ["zstd", "lerc", "lerc_zstd"])
@pytest.mark.parametrize("place", [{}, {"crs": None, "transform": None}])
def test_newer_compression_is_read(tmp_path, compression, place):
    assert np.array_equal(read_heightmap(write(tmp_path / "a.tif", compress=compression, **place)).values, RIDGES)


def test_masks_collars_and_voids_are_gaps_but_a_sea_is_not(tmp_path):
    files = [write(tmp_path / "mask.tif", np.where(CORNER, 0, RIDGES), mask=~CORNER)]
    files += [write(tmp_path / f"{void}.tif", np.where(CORNER, void, RIDGES)) for void in (0, -999, 32767)]
    for path in files:
        assert np.array_equal(np.isnan(read_heightmap(path).values), CORNER), path.name
    assert not np.isnan(read_heightmap(write(tmp_path / "coast.tif", RIDGES - 1200)).values).any()


def test_the_empty_tiles_of_a_sparse_file_are_gaps(tmp_path):
    data = RIDGES - 1199
    data[:16, 32:64] = 0
    path = write(tmp_path / "a.tif", data, tiled=True, blockxsize=16, blockysize=16, sparse_ok=True)
    assert np.array_equal(np.isnan(read_heightmap(path).values), data == 0)


def test_world_files_and_prj_files_place_a_grid(tmp_path):
    (tmp_path / "a.tfw").write_bytes(b"2\r\n0\r\n0\r\n-2\r\n500001\r\n3599999\r\n")
    heightmap = read_heightmap(write(tmp_path / "a.tif", crs=None, transform=None))
    assert (heightmap.cell, heightmap.place.centre) == ((2, 2), (500_096, 3_599_968))
    grid = write(
        tmp_path / "b.asc", driver="AAIGrid", crs=f"+proj=longlat {MARS}", transform=north_up(1 / 30_000, 1, 0)
    )
    assert read_heightmap(grid).cell == pytest.approx((1.9758, 1.9758), rel=1e-4)


def test_srtm_xyz_netcdf_and_isis_are_read(tmp_path):
    np.resize(np.arange(200, 261), (1201, 1201)).astype(">i2").tofile(tmp_path / "N20E050.hgt")
    tile = read_heightmap(tmp_path / "N20E050.hgt")
    assert (*tile.cell, tile.values.min(), tile.values.max()) == pytest.approx((86.9, 92.3, 200, 260), abs=0.05)
    for name, driver in (("a.xyz", "XYZ"), ("xyz.txt", "XYZ"), ("a.nc", "netCDF"), ("a.cub", "ISIS3")):
        rasterio.shutil.copy(write(tmp_path / "a.tif"), tmp_path / name, driver=driver)
        heightmap = read_heightmap(tmp_path / name)
        assert heightmap.cell == (2, 2), name
        assert heightmap.values == pytest.approx(RIDGES, abs=1e-3), name


def test_a_netcdf_grid_in_degrees_has_its_heights_chosen_by_name(tmp_path):
    with netcdf_file(tmp_path / "a.nc", "w") as file:
        for name, count, units in (("lat", 32, "degrees_north"), ("lon", 96, "degrees_east")):
            file.createDimension(name, count)
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = 60 + np.arange(count) / 1000, units
        for name in ("count", "elevation"):
            file.createVariable(name, "f", ("lat", "lon"))[:] = (
                RIDGES + np.arange(32)[:, None] if name != "count" else 1
            )
    heightmap = read_heightmap(tmp_path / "a.nc")
    assert heightmap.cell == pytest.approx((55.77, 111.41), rel=1e-3)
    assert heightmap.values[[0, -1], 0].tolist() == [1231, 1200]


def pds_label(pointer):
    return f"""PDS_VERSION_ID = PDS3\r\nRECORD_TYPE = FIXED_LENGTH\r\nRECORD_BYTES = 384\r\n^IMAGE = {pointer}\r
OBJECT = IMAGE\r\nLINES = 32\r\nLINE_SAMPLES = 96\r\nSAMPLE_TYPE = PC_REAL\r\nSAMPLE_BITS = 32\r\nEND_OBJECT = IMAGE\r
OBJECT = IMAGE_MAP_PROJECTION\r\nMAP_PROJECTION_TYPE = "EQUIRECTANGULAR"\r\nA_AXIS_RADIUS = 3396.19 <KM>\r
C_AXIS_RADIUS = 3396.19 <KM>\r\nCENTER_LATITUDE = 0.0\r\nCENTER_LONGITUDE = 180.0\r\nMAP_SCALE = 2.0 <METERS/PIXEL>\r
LINE_PROJECTION_OFFSET = 10.0\r\nSAMPLE_PROJECTION_OFFSET = 10.0\r\nEND_OBJECT = IMAGE_MAP_PROJECTION\r\nEND\r\n"""


def test_a_pds_image_is_read_with_its_label_attached_or_beside_it(tmp_path):
    (tmp_path / "a.IMG").write_bytes(pds_label(3).encode().ljust(768) + RIDGES.tobytes())
    (tmp_path / "b.lbl").write_text(pds_label('"b.img"'), newline="")
    RIDGES.tofile(tmp_path / "b.img")
    for name in ("a.IMG", "b.lbl"):
        heightmap = read_heightmap(tmp_path / name)
        assert (heightmap.cell, heightmap.values.tolist()) == ((2, 2), RIDGES.tolist())
    with pytest.raises(InputError, match=r"Give its label, b\.lbl"):
        read_heightmap(tmp_path / "b.img")


@pytest.mark.parametrize(("step", "offset"), [(0.1, -10_000), (1 / 256, -32_768)])
def test_the_tiles_of_web_maps_are_decoded(tmp_path, step, offset):
    heights = 1200 + 15 * (RIDGES - 1200.0) + 0.3 * np.arange(32)[:, None]
    number = np.rint((heights - offset) / step).astype(int)
    Image.fromarray(np.dstack([number >> 16, number >> 8 & 255, number & 255]).astype("u1")).save(tmp_path / "a.png")
    heightmap = read_heightmap(tmp_path / "a.png")
    assert heightmap.in_metres
    assert heightmap.values == pytest.approx(heights, abs=0.06)


@pytest.mark.parametrize("name", ["a.tif", "a.asc"])
def test_a_part_of_a_large_grid_keeps_its_middle_and_its_scale(tmp_path, name):
    ramp = np.float32(np.add.outer(np.arange(200) * 10, np.arange(300)) + 100)
    path = write(tmp_path / name, ramp, "GTiff" if name == "a.tif" else "AAIGrid")
    middle, site, whole = (
        read_part(path, part) for part in (Part(100**2, keeps_detail=True), Part(100**2, (40, 80)), Part(600))
    )
    assert np.array_equal(middle.values, ramp[50:150, 100:200])
    assert np.array_equal(site.values, ramp[72:128, 132:168])
    assert (site.cell, whole.cell, whole.values.shape) == ((2, 2), (20, 20), (20, 30))
    assert whole.values.mean() == pytest.approx(ramp.mean(), abs=6)
    assert read_overview(path).whole_shape is None


@pytest.fixture
def server():
    """A local web server, and the paths that were asked of it."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/a.tif", asked
        running.shutdown()


def test_no_file_reaches_the_network_or_an_unrelated_file(tmp_path, server, python):
    url, asked = server
    python("-c", f"import rasterio; rasterio.open('/vsicurl/{url}')", code=1, no_proxy="*")
    assert asked  # so the server would notice
    asked.clear()
    RIDGES.tofile(tmp_path / "private.img")
    virtual = (
        '<VRTDataset rasterXSize="48" rasterYSize="16"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        f"<SourceFilename>/vsicurl/{url}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    cube = 'Object = IsisCube\nObject = Core\n^Core = "{}"\nFormat = {}\nEnd_Object\nEnd_Object\nEnd\n'
    texts = {
        "a.tif": (virtual, "virtual raster"),
        "a.xyz": (virtual, "cannot be read as an XYZ"),
        "a.lbl": (pds_label(f'"/vsicurl/{url}"'), "takes its pixels from"),
        "b.lbl": (pds_label('("private.img", 1)'), "takes its pixels from"),
        "c.lbl": (pds_label('/* note */ "../c.img"'), "takes its pixels from"),
        "d.lbl": (cube.format("private.img", "BandSequential"), "takes its pixels from"),
        "e.lbl": (cube.format("e.tif", "GeoTIFF"), "another format"),
    }
    for name, (text, message) in texts.items():
        (tmp_path / name).write_text(text)
        with pytest.raises(InputError, match=message):
            read_heightmap(tmp_path / name)
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.create_dataset("z", (32, 96), "f4", external=[(tmp_path / "private.img", 0, RIDGES.nbytes)])
    with pytest.raises(InputError, match="keeps data in other files"):
        read_heightmap(tmp_path / "a.nc")
    for suffix in ("ovr", "msk"):
        (tmp_path / f"good.tif.{suffix}").write_text(virtual)
    assert read_part(write(tmp_path / "good.tif"), Part(48 * 16)).values.mean() == pytest.approx(1202, abs=0.1)
    assert not asked


def test_an_export_on_real_ground_keeps_its_place_on_the_map(tmp_path):
    place = {"crs": "EPSG:2258+6360", "transform": north_up(12, 1_640_000, 700_000)}
    ground = write(tmp_path / "site.tif", np.tile(RIDGES, (3, 1)), **place)
    changes = {"ground.heightmap": str(ground), "evolution.model": "none", "domain.resolution": 96}
    terrain = generate(Recipe.preset("transverse").replace(changes))
    terrain.save(tmp_path / "terrain.npz")
    assert main(["export", str(tmp_path / "terrain.npz"), "--to", "geotiff", "-o", str(tmp_path / "out")]) == 0
    for name in ("height", "sand", "labels"):
        with rasterio.open(tmp_path / "out" / f"{name}.tif") as file:
            assert np.array_equal(file.read(1), getattr(terrain, name))
            assert (file.crs.to_epsg(), *file.bounds) == pytest.approx(
                (2258, 1_640_000, 698_848, 1_641_152, 700_000), abs=0.1
            )
    assert read_heightmap(tmp_path / "out" / "height.tif").values == pytest.approx(terrain.height)
    if shutil.which("gdalinfo"):
        report = json.loads(subprocess.check_output(["gdalinfo", "-json", tmp_path / "out" / "height.tif"]))
        assert report["cornerCoordinates"]["upperLeft"] == pytest.approx([1_640_000, 700_000], abs=0.1)


def test_an_export_without_ground_is_in_metres_from_its_middle(tmp_path):
    assert (
        main(
            [
                "export",
                "barchans",
                "--set",
                "evolution.model=none",
                "--to",
                "geotiff",
                "--size",
                "50",
                "-o",
                str(tmp_path),
            ]
        )
        == 0
    )
    with rasterio.open(tmp_path / "labels.tif") as file:
        assert (file.crs, tuple(file.bounds), file.read(1).max() > 0) == (None, (-500, -500, 500, 500), True)
