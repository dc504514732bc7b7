"""Users hold copies of each release's notebooks. Their code is kept here, with the exercises' solutions.

`numbers.json` has the designs and measures that the release itself gave. To record them for a new release,
run this file with the release's folder as its argument, and with tests/ and a checkout of that release
on PYTHONPATH.
"""

import json
import sys
from functools import cache
from pathlib import Path

import pytest
from replay import replayed

HERE = Path(__file__).resolve().parent
SMALL = {"runs": 2, "population": 8, "generations": 30}


def parameters(path):
    number = int(path.name[:2])
    if number < 8:
        return SMALL | {"problems": "overspeed_table5"}
    return {} if number == 8 else SMALL


@cache
def reports_of(release):
    return replayed(
        {path.stem: (path, parameters(path)) for path in sorted((HERE / release).glob("*.ipynb"))}
    )


@pytest.mark.parametrize("path", sorted(HERE.glob("*/*.ipynb")), ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_a_released_notebook_gives_what_it_gave(path):
    report = reports_of(path.parent.name)[path.stem]
    assert not report["error"], report["error"]
    then = json.loads(path.with_name("numbers.json").read_bytes())[path.stem]
    now = {name: report["numbers"].get(name) for name in then}
    assert then and now == {name: pytest.approx(value, rel=1e-6) for name, value in then.items()}


if __name__ == "__main__":
    reports = reports_of(sys.argv[1])
    assert not any(report["error"] for report in reports.values()), reports
    text = json.dumps({name: report["numbers"] for name, report in reports.items()})
    (HERE / sys.argv[1] / "numbers.json").write_text(
        text.replace("], ", "],\n").replace("}, ", "},\n\n") + "\n"
    )
