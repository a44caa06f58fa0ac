"""Write a heightmap for a game engine, or meshes, with their maps. Only FBX needs Blender."""

import argparse
import dataclasses

from ..core.export import ALL_TARGETS
from ..core.export.request import DEFAULT_ERROR, DEFAULT_LODS, Request
from ..core.recipe.toml import parse_setting
from . import arguments
from .blender import import_bpy
from .progress import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `sandsea export`."""
    arguments.add_source(parser)
    parser.add_argument("--to", required=True, metavar="|".join(ALL_TARGETS), help="an engine, a mesh format, or a GIS")
    parser.add_argument(
        "--size", type=int, metavar="N", help="samples along a tile's longer side; default: the nearest valid size"
    )
    parser.add_argument("--tiles", type=int, default=1, metavar="N", help="on the longer side; default: %(default)s")
    meshes = parser.add_argument_group("for meshes")
    meshes.add_argument("--error", type=float, metavar="METRES", help=f"vertical tolerance; default: {DEFAULT_ERROR}")
    meshes.add_argument("--triangles", type=int, metavar="N", help="maximum in the finest LOD, over all tiles")
    meshes.add_argument("--lods", type=int, metavar="N", help=f"levels of detail; default: {DEFAULT_LODS}")
    meshes.add_argument("--name", default=Request.name, help="for the meshes and their files; default: %(default)s")


def run(options: argparse.Namespace) -> None:
    """Export the source, and print the path of each file written."""
    mesh = {"error": options.error, "triangles": options.triangles, "lods": options.lods, "name": options.name}
    request = Request(target=options.to.lower(), size=options.size, tiles=options.tiles, **mesh)
    recipe, terrain = arguments.load_source(options)
    if request.target == "fbx":
        import_bpy("Writing FBX", "The other targets work without it.")
        from ..dune_addon.export.fbx import fbx_command

        request = dataclasses.replace(request, blender=fbx_command())

    from ..core.export.run import export
    from ..core.export.sources import Source, TerrainSource

    explicit_resolution = any(parse_setting(setting)[0] == "domain.resolution" for setting in options.set)
    source = TerrainSource(terrain, explicit_resolution) if terrain else Source(recipe, explicit_resolution)
    with progress_bar() as progress:
        paths = export(source, request, options.output, options.force, progress)
    print(*paths, sep="\n")
