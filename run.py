"""Run ulafit from a checkout, setting up `.venv` on first use. Needs only Python 3.11+.

python3 run.py search -n 24    any ulafit command
python3 run.py test [ARGS]     the tests; ARGS go to pytest
python3 run.py lint            ruff and mypy
python3 run.py bench [ARGS]    the benchmarks
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(extra: str = "") -> None:
    """Install the checkout, unless this pyproject.toml has been installed here already."""
    stamp = VENV / f"installed-{extra or 'base'}"
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing into .venv; this happens once.", file=sys.stderr)
    if not Path(PYTHON).exists():
        venv.create(VENV, with_pip=True)
    target = f".[{extra}]" if extra else "."
    if subprocess.call(
        [PYTHON, "-m", "pip", "install", "-qe", target], cwd=ROOT, stdout=sys.stderr
    ):
        sys.exit("The install failed; pip's message is above.")
    stamp.write_text(digest)


def python(*arguments: str, cwd: Path | None = None) -> int:
    child = subprocess.Popen([PYTHON, *arguments], cwd=cwd)
    signal.signal(signal.SIGINT, lambda *_: None)  # the terminal sends Ctrl-C to the child too
    return child.wait()


def lint() -> int:
    """mypy cannot follow `package-dir`, so it reads a copy laid out as the package installs."""
    import tomllib

    config = ROOT / "pyproject.toml"
    folders = tomllib.loads(config.read_text())["tool"]["setuptools"]["package-dir"]
    with tempfile.TemporaryDirectory() as scratch:
        for package, folder in sorted(folders.items()):
            shutil.copytree(ROOT / folder, Path(scratch, *package.split(".")))
        options = ["--config-file", str(config), "--cache-dir", str(ROOT / ".mypy_cache")]
        return max(
            python("-m", "ruff", "check", cwd=ROOT),
            python("-m", "ruff", "format", "--check", cwd=ROOT),
            python("-m", "mypy", *options, "-p", "ulafit", cwd=Path(scratch)),
        )


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ulafit needs Python 3.11 or later.")
    command, rest = arguments[:1], arguments[1:]
    if command == ["test"]:
        install("test")
        return python("-m", "pytest", "-n", "auto", *rest, cwd=ROOT)
    if command == ["lint"]:
        install("test,lint")
        return lint()
    if command == ["bench"]:
        install()
        return python(str(ROOT / "benchmarks" / "run.py"), *rest)
    install()
    return python("-m", "ulafit", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
