"""Write the table of `mra`, and the one that the tests hold `uf5bl` against.

python runs/make_tables.py [DATABASE]
"""

import sys
from pathlib import Path

import ulafit
from ulafit.plugins.file_families import TABLES

RECIPES = Path(__file__).parent


def write_table(name: str, folder: Path, db: str | None) -> None:
    lines = [f"# Written by runs/make_tables.py from runs/{name}.toml. N = the spacings."]
    for result in ulafit.run_recipe(RECIPES / f"{name}.toml", db=db):
        if result.status != "proven":
            sys.exit(f"{name} at N = {result.n} is {result.status}: raise the recipe's time limit")
        (design,) = result.designs
        lines.append(f'{result.n} = "{design.spacings}"')
        print(f"{name}:{result.n} has uDOF {design.udof}, proven in {result.seconds:.1f} s")
    (folder / f"{name}.toml").write_text("\n".join(lines) + "\n", newline="\n")


if __name__ == "__main__":
    for family, folder in (("uf5bl", RECIPES.parent / "tests" / "data"), ("mra", TABLES)):
        write_table(family, folder, sys.argv[1] if sys.argv[1:] else None)
