"""The longest-lived schedule for a battery-powered sensor network, with a proof.

Everything public is named here. Each name is imported on first use, so that commands start fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

from wsnlife.core.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from wsnlife import plots as plots
    from wsnlife.catalogue.listing import MethodInfo as MethodInfo
    from wsnlife.catalogue.listing import ParameterInfo as ParameterInfo
    from wsnlife.catalogue.listing import methods as methods
    from wsnlife.catalogue.own import watched_targets as watched_targets
    from wsnlife.compiling import compile as compile
    from wsnlife.core.errors import InputError as InputError
    from wsnlife.core.errors import MismatchError as MismatchError
    from wsnlife.core.errors import SolverError as SolverError
    from wsnlife.core.errors import UnsupportedError as UnsupportedError
    from wsnlife.core.errors import VerificationError as VerificationError
    from wsnlife.core.errors import WsnlifeError as WsnlifeError
    from wsnlife.core.instance import Instance as Instance
    from wsnlife.core.parts import Amplifier as Amplifier
    from wsnlife.core.parts import Barrier as Barrier
    from wsnlife.core.parts import Level as Level
    from wsnlife.core.parts import Radio as Radio
    from wsnlife.core.parts import Sensor as Sensor
    from wsnlife.core.parts import Target as Target
    from wsnlife.core.parts import Traffic as Traffic
    from wsnlife.core.result import Bottleneck as Bottleneck
    from wsnlife.core.result import Changes as Changes
    from wsnlife.core.result import Iteration as Iteration
    from wsnlife.core.result import Result as Result
    from wsnlife.core.schedule import Slot as Slot
    from wsnlife.curation.checking import submit as submit
    from wsnlife.curation.checking import verify_library as verify_library
    from wsnlife.curation.copies import export_library as export_library
    from wsnlife.formats.files import read as read
    from wsnlife.formats.files import read_result as read_result
    from wsnlife.formats.files import write as write
    from wsnlife.formats.library import LibraryEntry as LibraryEntry
    from wsnlife.formats.library import library as library
    from wsnlife.formats.native.exporting import export as export
    from wsnlife.formats.native.schedules import read_schedule as read_schedule
    from wsnlife.formats.native.schemas import schema as schema
    from wsnlife.generators import generate as generate
    from wsnlife.planning.advice import Addition as Addition
    from wsnlife.planning.advice import Advice as Advice
    from wsnlife.planning.advice import Enlargement as Enlargement
    from wsnlife.planning.advising import advise as advise
    from wsnlife.planning.explaining import explain as explain
    from wsnlife.planning.explanation import Explanation as Explanation
    from wsnlife.planning.explanation import Loss as Loss
    from wsnlife.planning.explanation import Point as Point
    from wsnlife.planning.replanning import replan as replan
    from wsnlife.scoring.comparison import compare as compare
    from wsnlife.scoring.rows import Row as Row
    from wsnlife.scoring.scoreboard import Comparison as Comparison
    from wsnlife.scoring.scoreboard import ComparisonRow as ComparisonRow
    from wsnlife.scoring.summary import MethodSummary as MethodSummary
    from wsnlife.shapes import with_shapes as with_shapes
    from wsnlife.solving.building import build_model as build_model
    from wsnlife.solving.solve import solve as solve
    from wsnlife.study.results import StudyResults as StudyResults
    from wsnlife.study.results import read_bench as read_bench
    from wsnlife.study.running import bench as bench
    from wsnlife.verification.verify import Verdict as Verdict
    from wsnlife.verification.verify import verify as verify

_HOMES = {
    "Addition": "planning.advice",
    "Advice": "planning.advice",
    "Amplifier": "core.parts",
    "Barrier": "core.parts",
    "Bottleneck": "core.result",
    "Changes": "core.result",
    "Comparison": "scoring.scoreboard",
    "ComparisonRow": "scoring.scoreboard",
    "Enlargement": "planning.advice",
    "Explanation": "planning.explanation",
    "InputError": "core.errors",
    "Instance": "core.instance",
    "Iteration": "core.result",
    "Level": "core.parts",
    "LibraryEntry": "formats.library",
    "Loss": "planning.explanation",
    "MethodInfo": "catalogue.listing",
    "MethodSummary": "scoring.summary",
    "MismatchError": "core.errors",
    "ParameterInfo": "catalogue.listing",
    "Point": "planning.explanation",
    "Radio": "core.parts",
    "Result": "core.result",
    "Row": "scoring.rows",
    "Sensor": "core.parts",
    "Slot": "core.schedule",
    "SolverError": "core.errors",
    "StudyResults": "study.results",
    "Target": "core.parts",
    "Traffic": "core.parts",
    "UnsupportedError": "core.errors",
    "Verdict": "verification.verify",
    "VerificationError": "core.errors",
    "WsnlifeError": "core.errors",
    "advise": "planning.advising",
    "bench": "study.running",
    "build_model": "solving.building",
    "compare": "scoring.comparison",
    "compile": "compiling",
    "explain": "planning.explaining",
    "export": "formats.native.exporting",
    "export_library": "curation.copies",
    "generate": "generators",
    "library": "formats.library",
    "methods": "catalogue.listing",
    "read": "formats.files",
    "read_bench": "study.results",
    "read_result": "formats.files",
    "read_schedule": "formats.native.schedules",
    "replan": "planning.replanning",
    "schema": "formats.native.schemas",
    "solve": "solving.solve",
    "submit": "curation.checking",
    "verify": "verification.verify",
    "verify_library": "curation.checking",
    "watched_targets": "catalogue.own",
    "with_shapes": "shapes",
    "write": "formats.files",
}
__all__ = ["__version__", *_HOMES]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "plots":
            return importlib.import_module("wsnlife.plots")
        if name not in _HOMES:
            raise AttributeError(f"module 'wsnlife' has no attribute {name!r}")
        return getattr(importlib.import_module(f"wsnlife.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted([*__all__, "plots"])
