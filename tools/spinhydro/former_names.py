"""Keeps the modules of earlier releases importable under the names that they had."""
from __future__ import annotations

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

from . import loading

MOVED = {
    **{name: f"studies.{name}" for name in ("bench", "compare_models", "page", "paper", "scaling")},
    **{f"plot_{name}": f"plots.{name}"
       for name in ("command", "fields", "fit", "history", "inference", "results")},
}


def _present_name(name: str) -> str | None:
    package, module, *inside = [*name.split("."), ""]
    if package != __package__ or module not in MOVED:
        return None
    return ".".join([package, MOVED[module], *inside[:-1]])


class _Forwarder(MetaPathFinder, Loader):
    """Answers a former name with the present module itself, so that no class exists twice."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        present = _present_name(name)
        return ModuleSpec(name, self, origin=present) if present and find_spec(present) else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(str(_present_name(module.__name__)))


def forward(run: object) -> None:
    """`spinhydro.run` was the module `loading`. The function of that name answers for it too."""
    sys.modules[f"{__package__}.run"] = loading
    vars(run).update(Decay=loading.Decay, Run=loading.Run, load=loading.load)
    sys.meta_path.insert(0, _Forwarder())
