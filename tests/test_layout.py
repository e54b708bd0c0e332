"""The rules of docs/architecture.md."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "core": set(),
    "plugins": {"core"},
    "search": {"core", "plugins"},
    "db": {"core"},
    "evaluate": {"core"},
    "api": {"core", "plugins", "search", "db", "evaluate"},
    "cli": {"api"},
}


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def folders_used_by(path):
    ours = [name.split(".") for name in imported_modules(path) if name.split(".")[0] == "ulafit"]
    return {parts[1] if parts[1:] and parts[1] in MAY_IMPORT else "api" for parts in ours}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    paths = [path for path in (ROOT / folder).rglob("*.py") if path.name != "__main__.py"]
    used = {each for path in paths for each in folders_used_by(path)}
    assert paths and used - {folder} <= MAY_IMPORT[folder]


def test_the_checker_shares_no_code():
    ours = {name for name in imported_modules(ROOT / "core" / "checker.py") if "ulafit" in name}
    assert ours == {"ulafit.core.errors.CheckError"}


@pytest.mark.parametrize("command", ["--help", "query -n 24 --pareto", "check 0,1,4,6"])
def test_light_commands_load_no_heavy_library(command):
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))\n"
    code += "from ulafit.cli.main import main; main(sys.argv[1:])"
    done = subprocess.run([sys.executable, "-c", code, *command.split()], capture_output=True)
    loaded = set(done.stderr.decode().split())
    assert "ulafit" in loaded
    assert not loaded & {"ortools", "numba", "matplotlib", "scipy", "islpy", "distributed"}
