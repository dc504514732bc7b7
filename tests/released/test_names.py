"""Each release's functions are still there, under their paths and with their arguments in their order."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_every_name_and_argument_is_still_offered(release):
    offered = json.loads((Path(__file__).parent / release / "names.json").read_bytes())
    broken = []
    for path, arguments in offered.items():
        module, name = path.split(":")
        found = getattr(import_module(module), name, None)
        now = iter(inspect.signature(found).parameters if found and arguments else ())
        if found is None or not all(argument in now for argument in arguments.split()):
            broken.append(path)
    assert broken == []


@pytest.mark.parametrize("namespace", ["rrap_core", "rrap_core.study", "rrap_core.views"])
def test_a_star_import_gives_only_what_is_offered(namespace):
    exec(f"from {namespace} import *", names := {})
    assert names.keys() & {"solve", "settings", "table"} and not names.keys() & {"study", "views", "np"}


def test_the_old_namespaces_are_attributes_too():
    import rrap_core as rr

    assert callable(rr.study.claims.verdicts) and callable(rr.views.sentences.scope.of_study)


def test_a_module_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("rrap_core.solvers.misspelt")
