"""Module paths of earlier releases. Each still imports, as the module that took its place."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_loader
from types import ModuleType
from typing import Any

MOVED = {
    "corectron.book": "corectron.pages.book",
    "corectron.choices.cells": "corectron.tables.cells",
    "corectron.choices.delimited": "corectron.tables.delimited",
    "corectron.choices.files": "corectron.tables.files",
    "corectron.choices.rows": "corectron.tables.rows",
    "corectron.choices.table": "corectron.tables.table",
    "corectron.choices.units": "corectron.tables.units",
    "corectron.choices.workbook": "corectron.tables.workbook",
    "corectron.experiments.audit": "corectron.experiments.studies.audit",
    "corectron.experiments.cache": "corectron.experiments.running.cache",
    "corectron.experiments.centroid": "corectron.experiments.studies.centroid",
    "corectron.experiments.cluster": "corectron.experiments.running.cluster",
    "corectron.experiments.comparing": "corectron.experiments.writing.findings",
    "corectron.experiments.cost": "corectron.experiments.studies.cost",
    "corectron.experiments.figures": "corectron.experiments.writing.figures",
    "corectron.experiments.horizons": "corectron.experiments.studies.horizons",
    "corectron.experiments.live_code": "corectron.experiments.running.live_code",
    "corectron.experiments.operations": "corectron.experiments.studies.operations",
    "corectron.experiments.own_code": "corectron.experiments.contest.own_code",
    "corectron.experiments.own_scenario": "corectron.experiments.contest.own_scenario",
    "corectron.experiments.page": "corectron.experiments.writing.page",
    "corectron.experiments.parameters": "corectron.experiments.writing.parameters",
    "corectron.experiments.peeking": "corectron.experiments.contest.peeking",
    "corectron.experiments.progress": "corectron.experiments.running.progress",
    "corectron.experiments.published": "corectron.experiments.studies.published",
    "corectron.experiments.real_choices": "corectron.experiments.studies.real_choices",
    "corectron.experiments.referee": "corectron.experiments.contest.referee",
    "corectron.experiments.sketches": "corectron.experiments.writing.drawings",
    "corectron.experiments.statistics": "corectron.experiments.writing.statistics",
    "corectron.experiments.sweep": "corectron.experiments.running.sweep",
    "corectron.experiments.timed_sweep": "corectron.experiments.running.timed_sweep",
    "corectron.experiments.timing": "corectron.experiments.running.timing",
    "corectron.experiments.tuning": "corectron.experiments.running.tuning",
    "corectron.experiments.verdicts": "corectron.experiments.studies.verdicts",
    "corectron.experiments.wording": "corectron.experiments.writing.wording",
    "corectron.experiments.workers": "corectron.experiments.running.workers",
    "corectron.learners.averaged": "corectron.learners.beyond.averaged",
    "corectron.learners.fourier": "corectron.learners.beyond.fourier",
    "corectron.learners.inverse_root": "corectron.learners.linalg.inverse_root",
    "corectron.learners.light_ons": "corectron.learners.beyond.light_ons",
    "corectron.learners.metagrad": "corectron.learners.beyond.metagrad",
    "corectron.learners.packed": "corectron.learners.linalg.packed",
    "corectron.learners.past": "corectron.learners.beyond.past",
    "corectron.learners.past_file": "corectron.learners.beyond.past_file",
    "corectron.learners.projection": "corectron.learners.linalg.projection",
    "corectron.learners.rehearsed": "corectron.learners.beyond.rehearsed",
    "corectron.learners.variable_metric": "corectron.learners.beyond.variable_metric",
    "corectron.learners.wrapper": "corectron.learners.beyond.wrapper",
    "corectron.notebooks": "corectron.pages.notebooks",
    "corectron.table_flags": "corectron.cli",
}


class _Redirect(MetaPathFinder, Loader):
    """Imports the new module only when its old path is asked for, as some need pandas."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        return spec_from_loader(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in sys.modules once the module has run.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Redirect())
    # A plain `import corectron` used to set names such as `corectron.learners.averaged`.
    for old, new in MOVED.items():
        if new in sys.modules:
            import_module(old)
