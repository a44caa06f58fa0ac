"""Heightmap files. tifffile, Pillow and plain bytes write them here, independently of the reader under test."""

import json
import struct
import zlib

import numpy as np
import OpenImageIO
import pytest
import tifffile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image
from sandsea.core import InputError
from sandsea.core.files.heightmaps import Heightmap, read_heightmap

ROWS, COLUMNS = np.mgrid[:48, :48]
HILL = 0.05 + 0.9 * np.exp(-((ROWS - 12) ** 2 + (COLUMNS - 30) ** 2) / 500)  # its top is in the north-east
HILL_16_BIT = np.rint(HILL * 65535).astype(np.uint16)
METRES = (100 + 40 * HILL[:, :40]).astype(np.float32)
HEADER = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2.5\nNODATA_value -9999\n"
GRID = HEADER + "1.5 2 3\n4 -9999 6.25\n"


def write_picture(path, pixels, **attributes):
    """Write pixels with OpenImageIO, and return the path."""
    image = OpenImageIO.ImageBuf(np.ascontiguousarray(np.atleast_3d(pixels)))
    for name, value in {"oiio:UnassociatedAlpha": 1, **attributes}.items():
        image.specmod().attribute(name, value)
    assert image.write(str(path))
    return path


def write_geotiff(path, data, scale=(2, 3), north=0, matrix=None, keys=(), no_data=None, metadata=None, **options):
    """Write a GeoTIFF with the given georeference, and return the path."""
    directory = [1, 1, 0, len(keys), *(part for key, value in dict(keys).items() for part in (key, 0, 1, value))]
    tags = [(34735, "H", len(directory), directory)]
    if matrix:
        tags.append((34264, "d", 16, [*matrix[:2], 0, 0, *matrix[2:], 0, north, 0, 0, 0, 0, 0, 0, 0, 1]))
    else:
        tags += [(33550, "d", 3, (*scale, 0)), (33922, "d", 6, (0, 0, 0, 0, north, 0))]
    tags += [
        (code, "s", 0, text)
        for code, text in ((42113, no_data), (42112, metadata and f"<GDALMetadata>{metadata}</GDALMetadata>"))
        if text
    ]
    tifffile.imwrite(path, data, extratags=tags, **options)
    return path


def write_file(path, content):
    """Write text or bytes, and return the path."""
    path.write_bytes(content.encode() if isinstance(content, str) else bytes(content))
    return path


@pytest.fixture(scope="module")
def specimens(tmp_path_factory):
    """The bytes of a valid file of each format, by suffix."""
    folder = tmp_path_factory.mktemp("specimens")
    paths = [
        write_picture(folder / "a.png", HILL_16_BIT),
        write_picture(folder / "a.exr", METRES),
        write_geotiff(folder / "a.tif", METRES, no_data="-9999", keys={1024: 1, 3076: 9001}, compression="zlib"),
        write_picture(folder / "a.tiff", HILL_16_BIT, compression="lzw"),
        write_file(folder / "a.asc", GRID),
        write_file(folder / "a.raw", HILL_16_BIT.tobytes()),
        write_file(folder / "a.r32", HILL.astype("<f4").tobytes()),
    ]
    return {path.suffix: path.read_bytes() for path in paths}


def test_importing_the_reader_loads_no_heavy_library(python):
    heavy = "{'scipy', 'numba', 'OpenImageIO', 'rasterio', 'h5py'}"
    assert (
        python("-c", f"import sys, sandsea.core.files.heightmaps; print({heavy} & set(sys.modules))").stdout
        == "set()\n"
    )


@pytest.mark.parametrize("name", ["höhe 山.png", "plain.tif", "png named.raw", "png named.exr", "bare"])
def test_a_16_bit_picture_runs_from_0_to_1_whatever_its_name(tmp_path, name):
    Image.fromarray(HILL_16_BIT).save(tmp_path / name, "TIFF" if name.endswith("tif") else "PNG")
    heightmap = read_heightmap(tmp_path / name)
    assert (heightmap.values.dtype, heightmap.cell, heightmap.in_metres, heightmap.notes) == ("f4", None, False, ())
    assert np.array_equal(np.rint(heightmap.values * 65535), HILL_16_BIT)


@pytest.mark.parametrize("mode", ["L", "P", "RGB", "LA", "RGBA"])
def test_8_bit_pictures_load_with_a_warning_and_only_full_transparency_is_a_gap(tmp_path, mode):
    grey = (HILL_16_BIT >> 8).astype(np.uint8)
    image, expected = Image.fromarray(grey).convert(mode), grey / 255
    if "A" in mode:
        image.putalpha(Image.fromarray(np.where(ROWS < 5, 0, 100).astype(np.uint8)))
        expected[:5] = np.nan
    image.save(tmp_path / "a.png")
    heightmap = read_heightmap(tmp_path / "a.png")
    np.testing.assert_allclose(heightmap.values, expected, atol=1e-6)
    assert len(heightmap.notes) == 1
    assert "terraces" in heightmap.notes[0]


@pytest.mark.parametrize("widen", [lambda v: v * 257, lambda v: v * 256, lambda v: v * 100 + 7, lambda v: v])
def test_8_bit_data_is_noticed_in_a_16_bit_file(tmp_path, widen):
    grey = np.tile(HILL_16_BIT >> 8, (2, 2))
    assert "8-bit data in a 16-bit file" in read_heightmap(write_picture(tmp_path / "a.png", widen(grey))).notes[0]


def test_a_coloured_picture_is_read_by_brightness_with_a_warning(tmp_path):
    heightmap = read_heightmap(
        write_picture(tmp_path / "a.png", np.dstack([HILL_16_BIT, HILL_16_BIT // 2, HILL_16_BIT]))
    )
    assert heightmap.values == pytest.approx(HILL * (1 - 0.7152 / 2), abs=1e-4)
    assert "in colour" in heightmap.notes[0]


@pytest.mark.parametrize("bands", [[1], [1, 1, 1], [1, 0, 0]])
def test_an_exr_is_in_metres_unless_it_only_spans_0_to_1(tmp_path, bands):
    for heights, in_metres in ((METRES, True), (-METRES, True), (HILL.astype("f4"), False)):
        heightmap = read_heightmap(write_picture(tmp_path / "a.exr", np.dstack([heights * band for band in bands])))
        assert (heightmap.in_metres, heightmap.notes) == (in_metres, ())
        assert np.array_equal(heightmap.values, heights)


def test_lzw_with_a_floating_point_predictor_is_read(tmp_path):
    path = write_picture(tmp_path / "a.tif", METRES, compression="lzw", **{"tiff:Predictor": 3})
    with tifffile.TiffFile(path) as file:
        assert (file.pages[0].compression, file.pages[0].predictor) == (5, 3)
    assert np.array_equal(read_heightmap(path).values, METRES)


@pytest.mark.parametrize(
    ("kind", "gap", "options"),
    [
        ("f4", "-3.39999999999999996e+38", {"compression": "zlib", "tile": (16, 16)}),
        ("f4", "nan", {"byteorder": ">"}),
        ("f4", "-inf", {}),
        ("f8", "-1.7976931348623157e+308", {"bigtiff": True}),
        ("i2", "-32768", {"compression": "zlib", "predictor": True}),
        ("u2", "0", {}),
        ("i4", "-9999", {}),
    ],
)
def test_a_geotiff_gives_metres_its_cell_and_its_gaps(tmp_path, kind, gap, options):
    data = (METRES * 10).astype(kind)
    expected = data.astype("f4")
    data[3, 4], expected[3, 4] = float(gap), np.nan
    heightmap = read_heightmap(write_geotiff(tmp_path / "a.tif", data, no_data=gap, **options))
    assert (heightmap.cell, heightmap.in_metres) == ((2, 3), True)
    np.testing.assert_array_equal(heightmap.values, expected)


def test_the_first_of_a_surveys_bands_is_its_height(tmp_path):
    bands = np.stack([METRES, 2 * METRES, METRES + 1])
    heightmap = read_heightmap(
        write_geotiff(tmp_path / "a.tif", bands, photometric="minisblack", planarconfig="separate")
    )
    assert np.array_equal(heightmap.values, METRES)
    assert "several bands" in heightmap.notes[0]


def test_compressed_tiffs_need_no_imagecodecs(python, tmp_path):
    write_picture(tmp_path / "a.tif", METRES, compression="lzw")
    script = "import sys; sys.modules['imagecodecs'] = None; from sandsea.core.files.heightmaps import read_heightmap"
    assert python("-c", f"{script}; print(read_heightmap('a.tif').values.shape)").stdout == "(48, 40)\n"


def test_an_undeclared_void_is_a_gap_with_a_warning(tmp_path):
    heightmap = read_heightmap(write_geotiff(tmp_path / "a.tif", np.where(ROWS[:, :40] == 2, -32768, METRES)))
    assert np.isnan(heightmap.values).sum() == 40
    assert "-32768" in heightmap.notes[0]


@pytest.mark.parametrize(
    ("stored", "georeference"),
    [
        (METRES[::-1], {"scale": (2, -3)}),
        (METRES, {"matrix": (2, 0, 0, -3)}),
        (METRES[::-1, ::-1], {"matrix": (-2, 0, 0, 3)}),
        (METRES.T, {"matrix": (0, 2, -3, 0)}),
    ],
)
def test_a_geotiff_is_turned_north_up(tmp_path, stored, georeference):
    heightmap = read_heightmap(write_geotiff(tmp_path / "a.tif", stored, **georeference))
    assert np.array_equal(heightmap.values, METRES)
    assert (heightmap.cell, heightmap.notes) == ((2, 3), ())


@pytest.mark.parametrize(
    ("georeference", "cell", "factor"),
    [
        ({"scale": (1e-3, 1e-3), "north": 60.024, "keys": {1024: 2}}, (55.80, 111.41), 1),  # a degree at 60 north
        ({"north": 8_399_738, "keys": {1024: 1, 3072: 3857}}, (1, 1.5), 1),  # Web Mercator, at the same latitude
        ({"keys": {1024: 1, 3076: 9002}}, (0.6096, 0.9144), 0.3048),
        ({"keys": {1024: 1, 3076: 9003, 4099: 9001}}, (0.6096, 0.9144), 1),
        ({"metadata": '<Item name="UNITTYPE" sample="0" role="unittype">ft</Item>'}, (2, 3), 0.3048),
        ({"metadata": '<Item name="SCALE" sample="0" role="scale">0.1</Item>'}, (2, 3), 0.1),
    ],
)
def test_degrees_and_feet_become_metres(tmp_path, georeference, cell, factor):
    heightmap = read_heightmap(write_geotiff(tmp_path / "a.tif", METRES, **georeference))
    assert heightmap.cell == pytest.approx(cell, rel=2e-4)
    assert heightmap.values == pytest.approx(METRES * factor)


@pytest.mark.parametrize(
    "content",
    [
        GRID,
        GRID.upper().replace("CORNER", "CENTER").replace(" ", "\t").replace("\n", "\r\n").encode("utf-16"),
        GRID.replace("\n", "\r").encode("utf-8-sig") + b"\x1a",
        GRID.replace(".", ","),
        GRID.replace(" ", ",").replace("\n", ",,\n"),
        GRID.replace(" ", ", "),
        GRID.replace(" ", ";").replace(".", ",").replace("\n", ";\n"),
        "Höhen, 2020\n\n".encode("cp1252") + GRID.replace("cellsize 2.5", "dx 2.5\ndy 2.5").encode(),
        HEADER.replace("NODATA_value -9999\n", "") + "1.5 2\n3 4 -9999\n625e-2",
        HEADER.replace("-9999", "nan") + "1.5 2 3\n\n4 -1.#IND 6.25\n",
    ],
)
def test_an_esri_grid_reads_the_same_however_it_was_saved(tmp_path, content):
    heightmap = read_heightmap(write_file(tmp_path / "grid.txt", content))
    np.testing.assert_array_equal(heightmap.values, [[1.5, 2, 3], [4, np.nan, 6.25]])
    assert (heightmap.cell, heightmap.in_metres) == ((2.5, 2.5), True)


@pytest.mark.parametrize(
    ("side", "system", "cell", "top"),
    [
        ("0.001", 'GEOGCS["GCS_WGS_1984"]', (111.32, 110.57), 6.25),
        ("0.001", None, (111.32, 110.57), 6.25),
        ("10", 'PROJCS["x",GEOGCS["y"],UNIT["Foot_US",0.3048006096]]', (3.048, 3.048), 1.905),
        ("10", 'PROJCS["x",UNIT["Foot",0.3048]],VERTCS["z",UNIT["Meter",1.0]]', (3.048, 3.048), 6.25),
        ("0.001", 'PROJCS["x",GEOGCS["y"],UNIT["Meter",1.0]]', (0.001, 0.001), 6.25),
    ],
)
def test_an_esri_grid_takes_its_units_from_its_prj(tmp_path, side, system, cell, top):
    if system:
        write_file(tmp_path / "a.prj", system)
    heightmap = read_heightmap(write_file(tmp_path / "a.asc", GRID.replace("2.5", side)))
    assert (*heightmap.cell, heightmap.values[1, 2]) == pytest.approx((*cell, top), rel=1e-4)


@pytest.mark.parametrize("order", "<>")
def test_raw_files_have_their_engines_row_order_in_either_byte_order(tmp_path, order):
    for name, stored in {"a.raw": HILL_16_BIT[::-1], "a.R16": HILL_16_BIT, "a.r32": HILL.astype("f4")}.items():
        heightmap = read_heightmap(
            write_file(tmp_path / name, stored.astype(stored.dtype.newbyteorder(order)).tobytes())
        )
        assert heightmap.values == pytest.approx(HILL, abs=1e-5)
        assert (heightmap.in_metres, heightmap.notes) == (False, ())


def test_an_8_bit_raw_file_is_read(tmp_path):
    heightmap = read_heightmap(write_file(tmp_path / "a.raw", (HILL_16_BIT[::-1] >> 8).astype("u1").tobytes()))
    assert heightmap.values == pytest.approx(HILL, abs=1 / 255)


def test_import_json_gives_metres_to_the_file_that_it_names(tmp_path):
    metadata = {"heightmap": "height.png", "height_min": -2, "height_max": 8, "size": [94, 47]}
    write_file(tmp_path / "import.json", json.dumps(metadata))
    named, other = (read_heightmap(write_picture(tmp_path / name, HILL_16_BIT)) for name in ("height.png", "other.png"))
    assert (named.cell, named.in_metres, other.cell, other.in_metres) == ((2, 1), True, None, False)
    assert named.values == pytest.approx(10 * HILL - 2, abs=1e-4)
    tile = {"size": [47, 47], "files": {"height": "height.png", "splat": "other.png"}}
    write_file(tmp_path / "import.json", json.dumps(metadata | {"tiles": [tile]}))
    assert [read_heightmap(tmp_path / name).cell for name in tile["files"].values()] == [(1, 1), None]
    write_file(tmp_path / "import.json", json.dumps(metadata | {"size": "wide"}))
    with pytest.raises(InputError, match=r"import\.json names height\.png"):
        read_heightmap(tmp_path / "height.png")


def test_gaps_are_spanned_smoothly_and_the_rest_is_kept():
    rows, columns = np.mgrid[:201, :150]
    slope = (0.2 * rows + 0.1 * columns).astype(np.float32)
    hole = np.hypot(rows - 90, columns - 70) < 50
    filled = Heightmap(np.where(hole, np.float32("nan"), slope), None, True).filled()
    assert np.array_equal(filled[~hole], slope[~hole])
    assert np.abs(filled - slope).max() < 0.1
    assert np.hypot(*np.gradient(filled)).max() < 0.25
    alone = np.where((rows == 200) & (columns == 0), np.float32(7), np.float32("nan"))
    assert Heightmap(alone, None, True).filled() == pytest.approx(7)


def huge_png(specimens):
    """Return a PNG whose header claims 60,000 x 60,000 pixels."""
    header = b"IHDR" + struct.pack(">II", 60_000, 60_000) + specimens[".png"][24:29]
    return specimens[".png"][:12] + header + struct.pack(">I", zlib.crc32(header)) + specimens[".png"][33:]


def test_each_fault_gets_its_own_message_and_nothing_else_is_printed(tmp_path, specimens, capfd):
    with (tmp_path / "huge.r16").open("wb") as file:
        file.truncate(2 * 16_386**2)
    faults = [
        (tmp_path / "absent.png", "Cannot read"),
        (tmp_path, "Cannot read"),
        (write_file(tmp_path / "empty.tif", b""), "is empty"),
        (write_file(tmp_path / "words.png", "no picture"), "named as a PNG"),
        (write_file(tmp_path / "words.doc", "no picture"), "not a heightmap"),
        (write_file(tmp_path / "photo.png", b"\xff\xd8\xff\xe0JFIF"), "JPEG"),
        (write_file(tmp_path / "floats.raw", specimens[".r32"]), r"\.r32 for floats"),
        (write_file(tmp_path / "huge.png", huge_png(specimens)), "more than the limit"),
        (write_file(tmp_path / "huge.asc", "ncols 900000\nnrows 900000\n1 2"), "more than the limit"),
        (tmp_path / "huge.r16", "more than the limit"),
        (write_file(tmp_path / "long.asc", GRID + "7"), "more than the 3 x 2"),
        (write_file(tmp_path / "word.asc", GRID.replace("6.25", "6.2x")), "Line 8 .* '6.2x'"),
        (write_file(tmp_path / "flat.asc", GRID.replace("2.5", "0")), "cell size"),
        (write_file(tmp_path / "void.asc", HEADER + "-9999 " * 6), "no heights"),
        (write_picture(tmp_path / "void.exr", METRES * np.nan), "no heights"),
        (write_picture(tmp_path / "inf.exr", np.where(METRES > 120, np.inf, METRES)), "infinite"),
        (write_geotiff(tmp_path / "long.tif", METRES.astype("i8")), "int64"),
        (write_picture(tmp_path / "line.png", HILL_16_BIT[:1]), "at least 2 x 2"),
    ]
    for suffix, whole in specimens.items():
        for length in (len(whole) // 2, len(whole) - 13):
            faults.append((write_file(tmp_path / f"{length}{suffix}", whole[:length]), "cut short"))
    for path, message in faults:
        with pytest.raises(InputError, match=message) as caught:
            read_heightmap(path)
        assert path.name in str(caught.value)
    assert capfd.readouterr() == ("", "")


fuzz = settings(
    max_examples=100, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def assert_read_or_refused(path):
    """Assert that a file gives a finite heightmap or a one-line InputError."""
    try:
        heightmap = read_heightmap(path)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(heightmap.filled()).all()
        assert heightmap.cell is None or 0 < min(heightmap.cell) <= max(heightmap.cell) < np.inf


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("suffix", [".png", ".exr", ".tif", ".tiff", ".asc", ".raw", ".r32"])
@fuzz
@given(edits=st.lists(st.tuples(st.integers(-250, 450), st.integers(0, 255)), min_size=1, max_size=5))
def test_a_damaged_file_is_read_or_refused(tmp_path, specimens, suffix, edits):
    content = bytearray(specimens[suffix])
    for position, value in edits:  # headers and tags lie at the ends
        content[position % len(content)] = value
    assert_read_or_refused(write_file(tmp_path / f"a{suffix}", content))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@fuzz
@given(st.data())
def test_an_esri_grid_with_any_numbers_is_read_or_refused(tmp_path, data):
    words = GRID.split(" ")
    for position in data.draw(st.lists(st.integers(1, len(words) - 1), max_size=3)):
        number = data.draw(st.floats() | st.integers() | st.text("0123456789.,;e-", max_size=6))
        words[position] = "".join([str(number), *words[position].partition("\n")[1:]])
    assert_read_or_refused(write_file(tmp_path / "a.asc", " ".join(words)))


@pytest.mark.parametrize(
    ("name", "shape", "cell", "extremes", "gaps", "notes"),
    [
        ("dem/rub_al_khali_linear_aw3d30.tif", (720, 720), (29.3, 30.7), (276, 405), 0, 0),
        ("dem/white_sands_1m.tif", (500, 500), (1, 1), (0, 10.274), 0, 0),
        ("heightmaps/camiguin_16bit.png", (1081, 1081), None, (0, 0.961), 0, 0),
        ("heightmaps/hugo_site_nodata.asc", (55, 76), (10, 10), (1660, 1711), 0.485, 0),
        ("heightmaps/terrain3d_mountain1.exr", (256, 256), None, (0, 1.005), 0, 0),
        ("heightmaps/unity_terrain_513.raw", (513, 513), None, (0, 0.851), 0, 2),
        ("heightmaps/vinschgau_float32_nodata.tif", (194, 252), (250, 250), (388, 3863), 0.009, 0),
    ],
)
def test_real_files_load(real_data, name, shape, cell, extremes, gaps, notes):
    heightmap = read_heightmap(real_data(name))
    values = heightmap.values
    assert (values.shape, heightmap.in_metres, len(heightmap.notes)) == (shape, cell is not None, notes)
    assert heightmap.cell == pytest.approx(cell, abs=0.05)
    assert (np.nanmin(values), np.nanmax(values), np.isnan(values).mean()) == pytest.approx((*extremes, gaps), abs=1e-3)
