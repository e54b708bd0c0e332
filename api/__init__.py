"""Search, prove and store the best sparse linear sensor arrays."""

from ulafit.checking import Checked, Coarray, Explanation, Part, Polynomial, check, explain
from ulafit.comparing import Compared, compare
from ulafit.core.array import Array, SubULA
from ulafit.core.coupling import Coupling
from ulafit.core.design import Claim, Design
from ulafit.core.errors import CheckError, InputError, PluginError, StorageError, UlafitError
from ulafit.core.version import VERSION
from ulafit.discovering import DiscoveredCase, Discovery, discover
from ulafit.exporting import export
from ulafit.listing import PluginListing, Registry, list_plugins, load_plugins
from ulafit.plotting import (
    plot,
    plot_array,
    plot_coupling,
    plot_front,
    plot_rmse,
    plot_spectrum,
    plot_weights,
)
from ulafit.plugins.hooks import Constraint, Family, Objective, hookimpl
from ulafit.proving import CaseVerdict, Counterexample, Proof, prove
from ulafit.querying import Run, list_runs, query, stored_design
from ulafit.recipes import run_recipe
from ulafit.reporting import report
from ulafit.reproduction import Reproduction, reproduce
from ulafit.resolving import family, family_variants, resolve
from ulafit.results import Known, SearchResult
from ulafit.searching import Progress, resume, search_arrays, search_sizes
from ulafit.simulation import CramerRaoBound, SimulationResult, crb, simulate
from ulafit.storing import Fault, Merged, Verification, add, merge, verify

__version__ = VERSION

__all__ = [
    "Array",
    "CaseVerdict",
    "CheckError",
    "Checked",
    "Claim",
    "Coarray",
    "Compared",
    "Constraint",
    "Counterexample",
    "Coupling",
    "CramerRaoBound",
    "Design",
    "DiscoveredCase",
    "Discovery",
    "Explanation",
    "Family",
    "Fault",
    "InputError",
    "Known",
    "Merged",
    "Objective",
    "Part",
    "PluginError",
    "PluginListing",
    "Polynomial",
    "Progress",
    "Proof",
    "Registry",
    "Reproduction",
    "Run",
    "SearchResult",
    "SimulationResult",
    "StorageError",
    "SubULA",
    "UlafitError",
    "Verification",
    "add",
    "check",
    "compare",
    "crb",
    "discover",
    "explain",
    "export",
    "family",
    "family_variants",
    "hookimpl",
    "list_plugins",
    "list_runs",
    "load_plugins",
    "merge",
    "plot",
    "plot_array",
    "plot_coupling",
    "plot_front",
    "plot_rmse",
    "plot_spectrum",
    "plot_weights",
    "prove",
    "query",
    "report",
    "reproduce",
    "resolve",
    "resume",
    "run_recipe",
    "search_arrays",
    "search_sizes",
    "simulate",
    "stored_design",
    "verify",
]
