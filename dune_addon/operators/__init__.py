"""The add-on's buttons. Clicked, they hand their work to the worker; called from a script, they return when done."""

from . import evolution, fields, placing, recipes, runs, shaping

CLASSES = (*fields.CLASSES, *shaping.CLASSES, *placing.CLASSES, *evolution.CLASSES, *recipes.CLASSES, *runs.CLASSES)
