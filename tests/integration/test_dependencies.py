import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from support import ROOT


def test_every_library_that_the_package_imports_is_declared():
    """The smoke test of an installed copy cannot see this: it runs beside the test tools."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    requirements = [*project["dependencies"], *extras["container"], *extras["cluster"]]
    declared = {re.match(r"[\w-]+", requirement)[0].lower() for requirement in requirements}
    # These come with numba and with docker.
    declared |= {"numpy", "llvmlite", "requests"}
    imported = set()
    for path in (ROOT / "casbridge").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    libraries = packages_distributions()
    for module in imported - sys.stdlib_module_names - {"casbridge"}:
        assert declared.intersection(map(str.lower, libraries[module])), module
