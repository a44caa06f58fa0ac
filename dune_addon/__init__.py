"""The Blender side of Sandsea: it turns terrains into meshes, materials and panels."""

import contextlib

import bpy

from . import export, operators, ui
from .properties import settings
from .runtime import handlers, live
from .util.compat import props

_cleanup = contextlib.ExitStack()


def register() -> None:
    """Register the add-on. If a step fails, the others are undone, as a leftover class hangs Blender at exit."""
    with contextlib.ExitStack() as steps:
        for kind in (settings.Wind, settings.Line, settings.Burial, settings.Settings, *operators.CLASSES, *ui.CLASSES):
            bpy.utils.register_class(kind)
            steps.callback(bpy.utils.unregister_class, kind)
        bpy.types.Object.sandsea = props.PointerProperty(type=settings.Settings)  # type: ignore[attr-defined]
        steps.callback(delattr, bpy.types.Object, "sandsea")
        for part in (live, handlers, ui, export):
            part.register()
            steps.callback(part.unregister)
        _cleanup.push(steps.pop_all())


def unregister() -> None:
    _cleanup.close()
