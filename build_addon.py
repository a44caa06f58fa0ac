"""Builds the Blender extension: a zip with its wheels inside, for every supported Blender on one platform.

Needs only Python 3.11 or later and pip. Where bpy is installed, each zip is checked by Blender's own validator.
"""

import argparse
import importlib.util
import json
import platform
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
SOURCES = ("__init__.py", "__main__.py", "LICENSE", "cli", "core", "dune_addon")
# Blender has numpy and OpenImageIO. Extensions share their wheels, so a second numpy would break the others.
WHEELS = ("h5py", "numba<0.69", "rasterio>=1.4", "scipy", "tomli-w", "tqdm")
BLENDERS = {"3.11": ("4.5.0", "5.1.0"), "3.13": ("5.1.0", None)}  # first version, and first too new, by Python
OLDEST_NUMPY = {"3.11": "1.26.4", "3.13": "2.2.0"}
OLDEST_NUMPY_ON = {"windows-arm64": "2.3.0"}  # the first with wheels for that platform
PLATFORMS = {  # Blender's name, and the wheel tags that run wherever that Blender does
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64"),
    "windows-x64": ("win_amd64",),
    "windows-arm64": ("win_arm64",),
    "macos-arm64": ("macosx_12_0_arm64",),
    "macos-x64": ("macosx_11_0_x86_64",),
}
UNSUPPORTED = {
    ("macos-x64", "3.13"): "Blender 5 dropped Intel Macs",
    ("windows-arm64", "3.11"): "numba has no wheels for it, so Windows on ARM needs Blender 5.1 or later",
}
MAX_SITE_BYTES = 200_000_000  # the largest zip that extensions.blender.org accepts


class BuildError(Exception):
    """A step failed; the message says which, and why."""


def this_platform() -> str:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def pythons_for(target: str) -> list[str]:
    """The Pythons of the supported Blenders on a platform, oldest first."""
    return [python for python in BLENDERS if (target, python) not in UNSUPPORTED]


def download_wheels(target: str, pythons: Sequence[str], folder: Path) -> list[Path]:
    """For each Python, oldest first, the newest wheels that work together and with the numpy in its Blender.

    Blender picks wheels by the tags in their names, and ignores Requires-Python. Of two versions of a pure wheel it
    would install the newer in every Python, so all Pythons get the version that suits the oldest.
    """
    for python in pythons:
        pinned = ["==".join(wheel.name.split("-")[:2]) for wheel in sorted(folder.glob("*-none-any.whl"))]
        numpy = OLDEST_NUMPY_ON.get(target, OLDEST_NUMPY[python])
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:", "--dest", str(folder)]
        command += ["--python-version", python, *(f"--platform={tag}" for tag in PLATFORMS[target])]
        command += [*WHEELS, *pinned, f"numpy=={numpy}", *(["colorama"] if target.startswith("windows") else [])]
        _run(command, f"Downloading wheels for {target} and Python {python}")
    return sorted(wheel for wheel in folder.glob("*.whl") if not wheel.name.startswith("numpy-"))


def manifest(target: str, pythons: Sequence[str], wheels: list[Path]) -> str:
    first, too_new = BLENDERS[pythons[0]][0], BLENDERS[pythons[-1]][1]
    keys = {"blender_version_min": first, "blender_version_max": too_new, "platforms": [target]}
    keys["wheels"] = [f"./wheels/{wheel.name}" for wheel in wheels]
    added = [f"{key} = {json.dumps(value)}" for key, value in keys.items() if value]
    lines = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8").splitlines()
    return "\n".join([*added, *(line for line in lines if not line.startswith(("#", *keys))), ""])


def source_files() -> list[Path]:
    found = [path for name in SOURCES for path in (ROOT / name, *(ROOT / name).rglob("*"))]
    visible = [path for path in found if not path.name.startswith(".")]  # the Finder leaves .DS_Store everywhere
    return sorted(path for path in visible if path.is_file() and "__pycache__" not in path.parts)


def validate(archive: Path) -> bool:
    """Whether Blender's validator was there to be run. It raises if the zip is refused."""
    spec = importlib.util.find_spec("bpy")
    scripts = (
        Path(spec.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py") if spec and spec.origin else ()
    )
    for script in scripts:
        _run([sys.executable, str(script), "validate", str(archive)], "Blender's validator")
        return True
    return False


def build(target: str, python: str | None, output: Path, for_site: bool = False) -> Path:
    """Write the zip for one Python, or with None for all. One for the extension site must keep to its size limit."""
    pythons = [python] if python else pythons_for(target)
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))["version"]
    result = output / f"sandsea-{version}-{target}{f'-py{python}' if python else ''}.zip"
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=output) as scratch:
        wheels, draft = download_wheels(target, pythons, Path(scratch)), Path(scratch) / result.name
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("blender_manifest.toml", manifest(target, pythons, wheels))
            for path in source_files():
                archive.write(path, path.relative_to(ROOT).as_posix())
            for wheel in wheels:
                archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
        if for_site and (size := draft.stat().st_size) >= MAX_SITE_BYTES:
            raise BuildError(
                f"{result.name} would have {size:,} bytes, and the extension site's limit is {MAX_SITE_BYTES:,}."
            )
        if not validate(draft):
            print("bpy is not installed, so Blender's validator was not run.", file=sys.stderr)
        return draft.replace(result)


def _run(command: list[str], what: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=1800, check=False)
    if done.returncode:
        raise BuildError(f"{what} failed:\n{done.stdout}{done.stderr}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--platform", choices=PLATFORMS, default=this_platform(), help="default: %(default)s")
    parser.add_argument(
        "--python", choices=BLENDERS, help="a smaller zip: 3.11 for Blender 4.5 and 5.0, 3.13 for 5.1 and later"
    )
    parser.add_argument(
        "--all", action="store_true", help="the extension site's zips: one for each platform and Python, under 200 MB"
    )
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="DIR", help="default: dist")
    options = parser.parse_args()
    if options.all:
        builds = [(target, python) for target in PLATFORMS for python in pythons_for(target)]
    elif options.platform not in PLATFORMS:
        parser.error(f"there is no official Blender for {options.platform}; choose one with --platform")
    elif reason := UNSUPPORTED.get((options.platform, options.python)):
        parser.error(f"there is no zip for {options.platform} with Python {options.python}: {reason}")
    else:
        builds = [(options.platform, options.python)]
    try:
        for target, python in builds:
            print(build(target, python, options.output, for_site=options.all), flush=True)
    except (BuildError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
