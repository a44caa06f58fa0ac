import gzip
import json

import h5py
import numpy as np
import pytest
from sandsea.cli import main
from sandsea.core import InputError, Recipe
from sandsea.core.recipe.geometry import wind_contradiction
from sandsea.core.wind.record import load_record
from sandsea.core.wind.transport import Transport
from scipy.io import netcdf_file

POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"]
SPEEDS, PERCENTAGES = (9, 7, 7, 7, 10, 7, 7, 7), (60, 10, 3, 3, 4, 5, 5, 10)
HOURS = "\n".join(f"2024-07-01T{hour:02}:00,{20 + hour},270" for hour in range(24))


def read(tmp_path, text):
    (tmp_path / "wind.csv").write_text(text, encoding="utf-8")
    return load_record(tmp_path / "wind.csv")


@pytest.mark.parametrize(
    ("name", "factor"), [("Frequency (%)", 1), ("probability", 0.01), ("freq_val", 0.01), ("Hours", 87.6)]
)
def test_a_rose_counts_each_row_by_its_frequency(tmp_path, capsys, name, factor):
    rows = [
        f"{point},{speed},{share * factor:g}" for point, speed, share in zip(POINTS, SPEEDS, PERCENTAGES, strict=True)
    ]
    record = read(tmp_path, "\n".join([f"Direction,Mean speed (m/s),{name}", *rows]))
    assert record.regime(Transport()).directionality == pytest.approx(0.747, abs=0.01)
    assert main(["wind", str(tmp_path / "wind.csv"), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    figures = [report[key] for key in ("drift_direction", "directionality", "drift_potential", "mean_speed")]
    assert figures == pytest.approx([179.3, 0.747, 1318, 8.32], rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "Direction,0-10 kt,10-20 kt,20-30 kt\nN,5,0,0\nE,5,0,0\nS,5,0,0\nW,5,20,40\nTotal,20,20,40",
        "20-30 kt,10-20 kt,0-10 kt,From\n0,0,5,N\n0,0,5,E\n0,0,5,S\n40,20,5,W",
        "direction,speed (kt),frequency\nN,5,5 %\nE,5,5 %\nS,5,5 %\nW,5,5 %\nW,15,20 %\nW,25,40 %",
        "Speed (knots);N;E;S;W\n0-10;5,0;5;5;5\n10-20;0;0;0;20\n20-30;0;0;0;40",
        "# Wind speed in knots\nDirection,Calm, 0.0 10.0,10.0 20.0,20.0 30.0\n"
        "315-045,20,5,0,0\n045-135,,5,0,0\n135-225,,5,0,0\n225-315,,5,20,40",
        "direction,speed (knots),frequency\n0,0-10,5\n90,0-10,5\n180,0-10,5\n270,0-10,5\n270,10-20,20\n270,20-30,40",
    ],
)
def test_a_rose_of_speed_classes_is_read_as_a_matrix_or_in_rows(tmp_path, text):
    record = read(tmp_path, text)
    assert record.speed @ record.shares == pytest.approx((0.2 * 5 + 0.2 * 15 + 0.4 * 25) * 0.514444, rel=1e-4)
    assert record.resultant(6) == pytest.approx((90, 1))


def test_a_count_beside_times_is_no_frequency(tmp_path):
    text = "time,wind speed (km/h),wind direction,count\n" + HOURS.replace("\n", ",6\n") + ",1"
    assert read(tmp_path, text).frequency is None


def test_another_table_is_skipped_until_the_winds_header_returns(tmp_path):
    first = "time,wind_speed_10m (km/h),wind_direction_10m (°)\n" + HOURS
    second = "\n\ntime,temperature_2m_max (°C),temperature_2m_min (°C)\n2024-07-01,43.1,27.0\n2024-07-02,44.0,28.2"
    record = read(tmp_path, first + second)
    assert (record.speed.size, record.resultant(6)) == (24, pytest.approx((90, 1)))
    assert "second table" in record.warnings[0]
    assert read(tmp_path, f"{first}{second}\n\n{first}").speed.size == 48


def test_open_meteos_miles_an_hour_are_known(tmp_path):
    assert read(tmp_path, "time,wind_speed_10m (mp/h),wind_direction_10m (°)\n" + HOURS).speed[0] == pytest.approx(
        8.9408
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Time,WindSpeed (m/s),Clear Sky GHI\n" + "\n".join(f"{n}:00,7,{n * n % 350}" for n in range(24)),
            "no wind direction",
        ),
        ("0000999999000012024070100004+24500+013200FM-15+0712XXXX V0202851N002812200019N0160931N1\n" * 3, "raw ISD"),
        ('[\n {\n  "wind_speed": 7,\n  "wind_direction": 270\n }\n]', "is JSON"),
    ],
)
def test_what_is_no_wind_table_is_refused_by_its_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_era5_is_read_in_its_classic_and_its_hdf5_form(tmp_path):
    east = np.zeros((48, 3, 3))
    east[:, 1, 1] = 10
    with netcdf_file(tmp_path / "old.nc", "w") as file:
        for name, count in (("time", 48), ("latitude", 3), ("longitude", 3)):
            file.createDimension(name, count)
        for name, values in (("u10", east), ("v10", -east), ("t2m", east)):
            variable = file.createVariable(name, "h", ("time", "latitude", "longitude"))
            variable.scale_factor, variable.add_offset, variable.missing_value = 0.01, 2.0, np.int16(-32767)
            variable[:], variable.units = np.rint((values - 2) * 100), "m s**-1"
            variable[0] = -32767
    with h5py.File(tmp_path / "new.nc", "w") as file:
        file["valid_time"] = np.arange(47)
        file["valid_time"].make_scale()
        for name, values in (("u10", east), ("v10", -east)):
            file[name] = values[1:, 1:2, 1:2]
            file[name].dims[0].attach_scale(file["valid_time"])
            file[name].attrs["units"] = np.bytes_("m s**-1")
    for name in ("old.nc", "new.nc"):
        record = load_record(tmp_path / name)
        assert (record.speed.size, record.unit, record.unit_assumed) == (47, "m/s", False)
        assert (record.speed.mean(), record.resultant(6)[0]) == pytest.approx((200**0.5, 135))
    (tmp_path / "cut.nc").write_bytes((tmp_path / "new.nc").read_bytes()[:900])
    with pytest.raises(InputError, match="cut short or damaged"):
        load_record(tmp_path / "cut.nc")


def test_endless_blank_lines_and_endless_keys_are_refused_for_what_they_are(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"speed,direction\n9,40\n" + b"\n" * 30_000_000, 1))
    with pytest.raises(InputError, match="limit of 25,000,000 lines"):
        load_record(tmp_path / "a.gz")
    for part in ("a", '"a"', " 'a' "):
        with pytest.raises(InputError, match="nested too deeply"):
            Recipe.from_toml(".".join([part] * 30_000) + " = 1")


def test_two_opposed_winds_get_a_remark_under_transverse_ridges(tmp_path):
    read(tmp_path, "speed (m/s),direction\n" + "10,350\n10,215\n" * 50)
    recipe = Recipe.preset("transverse").replace({"wind.record": str(tmp_path / "wind.csv")})
    assert "build linear dunes" in wind_contradiction(recipe)
