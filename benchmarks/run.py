"""Print the benchmarks as Markdown tables. Run nothing else beside them.

python3 run.py bench [GROUP]...
"""

import os
import platform
import sys

import all_arrays
import certificates
import database
import doa
import products
import robust
import searches
import spaces
import versions

GROUPS = {
    "tiled": searches.tiled,
    "rulers": searches.rulers,
    "fitting": searches.fitting,
    "auto": searches.auto,
    "free": searches.free,
    "best": spaces.free,
    "products": products.measure,
    "own": spaces.own,
    "robust": robust.proofs,
    "hardware": spaces.hardware,
    "compile": searches.compiling,
    "database": database.measure,
    "doa": doa.measure,
}
ON_REQUEST = {
    "largest": searches.largest,
    "largest-robust": robust.largest,
    "versions": versions.measure,
    "all-arrays": all_arrays.measure,
    "certify-tiled": certificates.tiled,
    "certify-free": certificates.free,
}


def main(names: list[str]) -> None:
    known = GROUPS | ON_REQUEST
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"there is no benchmark {unknown[0]}: choose from {', '.join(known)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    searches.warm_up()
    for name in names or GROUPS:
        print(f"\n| {name} | measured |\n| --- | --- |")
        for case, figure in known[name]():
            print(f"| {case} | {figure} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
