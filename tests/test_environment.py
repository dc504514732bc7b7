import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def test_environment_yml_is_in_step_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        item for name in ("pymoo", "dask", "teach", "dev") for item in project["optional-dependencies"][name]
    ]
    wanted = {item for item in project["dependencies"] + extras if not item.startswith(project["name"])}
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    *conda, pip = environment["dependencies"]
    python = f"python{project['requires-python']}".replace(">=", "=")  # the only form that Binder reads
    assert {*conda, *pip["pip"]} == wanted | {python, "pip", "--editable ."}
    assert environment["channels"] == ["conda-forge", "nodefaults"]
