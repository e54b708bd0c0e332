"""Write release-VERSION.sqlite. Run it once per release, and never change the files it made."""

from pathlib import Path

import ulafit
from ulafit import Array, Design
from ulafit.db.store import Store

path = Path(__file__).with_name(f"release-{ulafit.__version__}.sqlite")
if path.exists():
    raise SystemExit(f"{path.name} exists already")

with Store(path) as store:

    def start(n):
        return store.start_run(
            n=n,
            request={"n": n},
            space={"text": f"any {n} sensors, hole-free"},
            engine="exact",
            seed=0,
            versions={"ulafit": ulafit.__version__},
        )

    ruler = Design(Array([0, 1, 4, 6]), values={"udof": 13})
    claim = "No hole-free array of 4 sensors has a higher uDOF."
    store.finish_run(start(4), status="proven", front=[ruler], claim=claim, seconds=0.5)

    found = [
        Design(Array([0, 1, 2, 6, 9]), values={"widest_gap": 4}),
        Design(Array([0, 1, 4, 7, 9]), values={"widest_gap": 3}),
    ]
    units = {"first": None, "second": "3"}
    store.save_progress(
        start(5), designs=found, units=units, directions={"widest_gap": "min"}, seconds=1
    )

ulafit.add([0, 1, 2, 6, 10, 13], claim="The best of six.", by="Leech", db=path)
