"""The base classes of Sandsea's operators."""

from collections.abc import Callable
from typing import Any

import bpy

from ...core import InputError
from ...core.tasks.definitions import BakeTask, ExportTask, FlattenTask, TerrainTask
from ...core.tasks.results import Result
from ...core.util.progress import COMPILING_MESSAGE
from ...core.worker.protocol import Callbacks, Task
from ..properties import settings
from ..runtime import live, messages, results
from ..scene import field
from ..util import mesh
from ..util.libraries import is_local

FROM_LIBRARY = "This field takes its settings from a library. Change it there, or make it local"


class Operator(bpy.types.Operator):
    """Turns bad input into one message. Subclasses do all that can fail before they touch the scene."""

    bl_options = {"UNDO"}  # noqa: RUF012
    clicked = False

    @classmethod
    def disabled_reason(cls, _context: Any) -> str:
        """Return the reason for which the button is greyed out, or "" if it is not."""
        return ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        if reason := cls.disabled_reason(context):
            cls.poll_message_set(reason)
        return not reason

    def run(self, context: Any) -> None:
        """Do the operator's work, raising InputError for bad input."""
        raise NotImplementedError

    def on_invoke(self, context: Any) -> Any:
        """Run at once on a click. Override this to open a dialog."""
        return self.execute(context)

    def invoke(self, context: Any, _event: Any) -> Any:
        self.clicked = True
        return self._call_and_report_errors(self.on_invoke, context)

    def execute(self, context: Any) -> Any:
        return self._call_and_report_errors(self.run, context) or {"FINISHED"}

    def _call_and_report_errors(self, step: Callable[[Any], Any], context: Any) -> Any:
        """Call `step`, and report an expected failure as one message instead of a traceback."""
        try:
            return step(context)
        except (InputError, OSError) as error:
            self.report({"ERROR"}, str(error))
        except MemoryError:
            self.report({"ERROR"}, "Out of memory. Lower the resolution or the size.")
        return {"CANCELLED"}

    def start(self, context: Any, obj: Any, task: Task[Result]) -> None:
        """Send a task to the worker after a click; from a script, run it here and apply its result."""
        messages.clear(obj)
        if self.clicked:
            job = live.jobs.job_for(obj)
            needs_mesh = isinstance(task, BakeTask | FlattenTask) or (isinstance(task, TerrainTask) and task.resume)
            if job and job.replaces_dunes and needs_mesh:
                raise InputError("New dunes are still on their way. Wait for them, or cancel them.")
            live.jobs.run(obj, task, self.bl_label)
            live.start_timer()
            return
        if not isinstance(task, ExportTask):
            live.jobs.stop(obj, f"{self.bl_label} took its place")
        manager = context.window_manager

        def report(stage: str, share: float) -> None:
            if stage == COMPILING_MESSAGE:
                print(f"Sandsea: {stage}", flush=True)
            manager.progress_update(100 * share)

        manager.progress_begin(0, 100)
        try:
            result = task.run(Callbacks(report))
            mesh.run_steps(results.apply(obj, result, obj.sandsea.asked))
        finally:
            manager.progress_end()
        if result.message:  # a script has no sidebar to read it in
            print(f"Sandsea: {result.message}", flush=True)


class FieldOperator(Operator):
    """Works on the active dune field."""

    changes_field = True

    @classmethod
    def disabled_reason(cls, context: Any) -> str:
        obj = context.active_object
        if not settings.is_field(obj):
            return "Select a dune field"
        if cls.changes_field and not is_local(obj):
            return FROM_LIBRARY
        return "Show the field, or switch to Object Mode" if obj.mode != "OBJECT" and not obj.visible_get() else ""

    @staticmethod
    def field(context: Any) -> Any:
        """Return the active field, switched to Object Mode so that its mesh and its transform are up to date."""
        obj = context.active_object
        if obj.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        context.view_layer.update()
        if is_local(obj):
            field.follow_applied_transform(obj)
        return obj


class DialogOperator(FieldOperator):
    """An operator that asks for its properties in a dialog when it is clicked."""

    def on_invoke(self, context: Any) -> Any:
        return context.window_manager.invoke_props_dialog(self)
