"""The packages stand in layers, and no imports form a circle. Imports inside functions count too."""

import ast
import graphlib
import importlib.util

import pytest

# Each may import only those before it.
CORE = """util worker grid files wind recipe ripples obstacles state surface layouts models placed pipeline analysis
shading geometry raytrace export batch validation tasks"""
ADDON = "util properties materials scene runtime operators ui export batch"
LAYERS = [
    *(f"core.{name}" for name in CORE.split()),
    "core",  # its public names
    *(f"dune_addon.{name}" for name in ADDON.split()),
    "dune_addon",
    "cli",
]


def import_graph(root):
    """The modules that each module of the product imports, by their names below `sandsea`."""
    paths = [path for top in ("core", "dune_addon", "cli") for path in (root / top).rglob("*.py")]
    modules = {".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path for path in paths}
    graph = {name: set() for name in modules}
    for name, path in modules.items():
        package = ".".join(["sandsea", *path.relative_to(root).parent.parts])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package).partition(".")[2]
                targets = (f"{base}.{alias.name}" for alias in node.names)
                graph[name] |= {target if target in modules else base for target in targets} & modules.keys()
    return graph


def layer_of(module):
    return LAYERS.index(module.partition(".")[0] if module.startswith("cli") else ".".join(module.split(".")[:2]))


def upward_imports(graph):
    return [
        (name, target) for name, targets in graph.items() for target in targets if layer_of(target) > layer_of(name)
    ]


def sort_at_every_depth(graph):
    """Raises CycleError if modules, or the packages that hold them, import each other."""
    for depth in range(2, 6):
        packages = {}
        for name, targets in graph.items():
            own, *others = (".".join(each.split(".")[:depth]) for each in (name, *targets))
            packages.setdefault(own, set()).update(set(others) - {own})
        graphlib.TopologicalSorter(packages).prepare()


def test_nothing_imports_from_a_higher_layer(root):
    graph = import_graph(root)
    assert "core.pipeline" in graph["core"], "an import inside a function"
    assert upward_imports(graph) == []


def test_no_imports_form_a_circle(root):
    sort_at_every_depth(import_graph(root))


def test_an_upward_import_inside_a_function_is_found(tmp_path):
    (tmp_path / "core/util").mkdir(parents=True)
    (tmp_path / "core/pipeline.py").write_text("from .util import errors")
    (tmp_path / "core/util/errors.py").write_text("def late():\n    from ..pipeline import run")
    assert upward_imports(import_graph(tmp_path)) == [("core.util.errors", "core.pipeline")]
    with pytest.raises(graphlib.CycleError):
        sort_at_every_depth(import_graph(tmp_path))


def test_at_most_four_modules_lie_loose_in_core(root):
    assert len(list(root.glob("core/*.py"))) <= 4


def test_the_tests_mirror_the_tree(root):
    folders = {path.parent.relative_to(root / "tests") for path in root.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (root / folder / "__init__.py").exists()] == []
