"""The report: one HTML page that holds its own data, style and script."""

from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..core.split import fewest_sub_ulas
from .canvas import COLOURS
from .landscape import Known, Landscape


def render_report(landscape: Landscape, citations: Mapping[str, str], version: str) -> str:
    """Users' text reaches the page only as JSON, and the script shows it only as text."""
    environment = Environment(
        loader=PackageLoader("ulafit.evaluate"), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("report.html").render(
        landscape=landscape,
        version=version,
        data={
            "minUdof": landscape.min_udof,
            "colours": COLOURS,
            "designs": [_described(entry, citations) for entry in landscape.known],
        },
    )


def _described(entry: Known, citations: Mapping[str, str]) -> dict[str, object]:
    return {
        **entry.design.to_json(),
        "name": entry.name,
        "kind": "published" if entry.published else "family" if entry.families else "stored",
        "storedAs": entry.stored_as,
        "citations": [f"{name}: {citations[name]}" for name in entry.families],
        "claims": [vars(claim) for claim in entry.claims],
        "onFront": entry.on_front,
        "subUlas": [vars(part) for part in fewest_sub_ulas(entry.design.array)],
    }
