"""The package as it installs: from a wheel and from a git URL, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
SEARCH = "search -n 8 --space free --hole-free --objective udof --engine exact --cold --json"
# Permissions do not bind root, so every write under the install is refused by hand as well.
FROM_SITE = """
import os, sys
site = os.environ["PYTHONPATH"]

def refuse_writes(event, arguments):
    writes = event in ("os.mkdir", "tempfile.mkstemp") or (
        event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    )
    if writes and str(arguments[0]).startswith(site):
        raise PermissionError(13, "Read-only file system", arguments[0])

sys.addaudithook(refuse_writes)
from ulafit.cli.main import main
status = main(sys.argv[1:])
ours = [module for name, module in sys.modules.items() if name.split(".")[0] == "ulafit"]
assert all(module.__file__.startswith(site) for module in ours)
sys.exit(status)
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A repository of the files that git knows of, as they are now."""
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "source" / name)
    git = ("git", "-C", tmp_path / "source", "-c", "user.name=test", "-c", "user.email=")
    for command in (("init",), ("add", "."), ("commit", "-m", "test")):
        run(*git, *command)
    return tmp_path / "source"


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_a_read_only_install_in_an_accented_path_searches_and_answers(route, source, tmp_path):
    target = f"git+{source.as_uri()}"
    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", "dist", source)
        (target,) = Path("dist").glob("*.whl")
    site, home = tmp_path / "mes paquets é", tmp_path / "chez Zoé"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, target)
    shutil.rmtree(source, ignore_errors=True)
    home.mkdir()
    installed = set(site.rglob("*"))
    environment = {**os.environ, "PYTHONPATH": str(site), "XDG_CACHE_HOME": str(home)}
    del environment["ULAFIT_DB"]

    def ulafit(command):
        return run(sys.executable, "-c", FROM_SITE, *command.split(), env=environment, cwd=home)

    found = json.loads(ulafit(SEARCH))
    assert (found["status"], found["designs"][0]["udof"]) == ("proven", 47)
    assert (home / "runs" / "ulafit.sqlite").exists()
    best = json.loads(ulafit("query -n 40 --max-w 1,1,2 --best udof --json"))
    assert best["designs"][0]["udof"] >= 1087
    assert json.loads(ulafit("family mra -n 18 --json"))["aperture"] == 112
    assert json.loads(ulafit("prove nested --json"))["status"] == "proved"
    ulafit("report -n 8 --out page.html")
    assert set(site.rglob("*")) == installed
