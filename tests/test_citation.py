from pathlib import Path

import yaml

import rrap_core as rr


def test_the_citation_names_this_version_and_the_paper():
    citation = yaml.safe_load((Path(__file__).parents[1] / "CITATION.cff").read_bytes())
    assert citation["version"] == rr.__version__
    assert citation["references"][0]["authors"][0]["family-names"] == "Yeh"
