"""Write release-VERSION.sqlite. Run it once per release, and never change the files it made."""

from pathlib import Path

import ulafit
from ulafit import Array, Design
from ulafit.db.store import Store

path = Path(__file__).with_name(f"release-{ulafit.__version__}.sqlite")
if path.exists():
    raise SystemExit(f"{path.name} exists already")

options = {"objectives": ["udof"], "engine": "exact", "cold": True, "jobs": 1, "db": path}
ulafit.search_arrays(4, space="free", hole_free=True, **options)
unfinished = ulafit.search_arrays(28, spacing=18, reach=90, max_w=(1, 1, 2), work=0.5, **options)
assert unfinished.open

with Store(path) as store:  # a plugin's values, with no path of a plugin file
    run = store.start_run(n=5, request={}, space={"text": ""}, engine="exact", seed=0, versions={})
    found = [
        Design(Array([0, 1, 2, 6, 9]), values={"widest_gap": 4}),
        Design(Array([0, 1, 4, 7, 9]), values={"widest_gap": 3}),
    ]
    store.save_progress(run, designs=found, units={}, directions={"widest_gap": "min"}, seconds=1)

ulafit.add([0, 1, 2, 6, 10, 13], claim="The best of six.", by="the lab", db=path)
