"""The report: one HTML page that holds its own data, style and script."""

from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..core.design import Claim
from ..core.split import fewest_sub_ulas
from .canvas import COLOURS
from .labels import told_apart
from .landscape import Known, Landscape


def render_report(landscape: Landscape, citations: Mapping[str, str], version: str) -> str:
    """Users' text reaches the page only as JSON, and the script shows it only as text."""
    environment = Environment(
        loader=PackageLoader("ulafit.evaluate"), autoescape=True, undefined=StrictUndefined
    )
    names = told_apart((entry.name, entry.design.array) for entry in landscape.known)
    return environment.get_template("report.html").render(
        landscape=landscape,
        version=version,
        data={
            "minUdof": landscape.min_udof,
            "colours": COLOURS,
            "designs": [
                {**_described(entry, citations), "name": name}
                for entry, name in zip(landscape.known, names, strict=True)
            ],
        },
    )


def _claimed(claim: Claim) -> dict[str, str]:
    gist = {"plain": claim.scope.plain} if claim.scope else {}
    return {"status": claim.status, "text": claim.text, "by": claim.by, **gist}


def _described(entry: Known, citations: Mapping[str, str]) -> dict[str, object]:
    return {
        **entry.design.to_json(),
        "kind": "published" if entry.published else "family" if entry.families else "stored",
        "storedAs": entry.stored_as,
        "citations": [f"{name}: {citations[name]}" for name in entry.families],
        "claims": list(map(_claimed, entry.claims)),
        "onFront": entry.on_front,
        "subUlas": [vars(part) for part in fewest_sub_ulas(entry.design.array)],
    }
