import pytest

import rrap_core as rr
from rrap_core.registry import PAPER_ALGORITHMS, as_algorithm
from rrap_lab.experiment.request import as_algorithms

CHANGED = [
    rr.MOSSO("101", cp=1e-7, cw=0.1 + 0.2, adaptive_cg=False, capped_penalty=False),
    rr.MOSSO(cw=1),
    rr.NSGA2(protected_ends="neither", crossover=0),
    rr.NSGA2(copies_last=True),
    rr.NSGA2(copies_last=True, reliable_cut=True, capped_penalty=False),
    rr.MOPSO(c1=2.5, mutation=True),
    rr.SSO(cg=0.25),
    rr.Exact(gap=1e-7, nodes=10**18 + 1, seconds=2),
    rr.Hybrid(kicks=0),
]


def test_every_printed_name_gives_its_algorithm_back():
    usual = [
        as_algorithm(name) for name in (*PAPER_ALGORITHMS, "NSGA-II-table5", "SSO", "exact", "hybrid", "auto")
    ]
    for algorithm in (*usual, *CHANGED):
        assert as_algorithm(algorithm.name) == algorithm
        assert as_algorithm(algorithm.name).name == algorithm.name
    assert list(as_algorithms(", ".join(algorithm.name for algorithm in CHANGED))) == CHANGED


def test_a_name_may_be_typed_loosely():
    assert as_algorithm(" mosso-001 ( CW = .95, admit_copies=true, ) ") == rr.MOSSO(
        cw=0.95, admit_copies=True
    )
    assert as_algorithm("NSGA-II(protected_ends='neither')") == rr.NSGA2(protected_ends="neither")
    assert as_algorithm("MOSSO-001()") == as_algorithm("MOSSO-001(update=None)") == rr.MOSSO()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("MOSSO-001(cww=0.95)", "did you mean 'cw'"),
        ("MOSSO-001(cw=0.95", "closing bracket"),
        ("MOSSO-001(0.95)", "name=value, not '0.95'"),
        ("MOSSO-001(cw=0,95)", "name=value, not '95'"),
        ("MOSSO-001(cw=0.8, cw=0.9)", "cw is given twice"),
        ("MOSSO-001(cw=0.5+0.4)", r"cw must be a number from 0 to 1, not '0.5\+0.4'"),
        ("MOSSO-001(version=101)", "unknown option of MOSSO-001 'version'"),
        ("auto(gap=0.1)", "auto has no options"),
        ("MOSO-001(cw=0.95)", "did you mean 'MOSSO-001'"),
        ("MOSSO-101(update=nudge)", r'pass rr.MOSSO\("101", update=nudge\)'),
        ("MOSSO", r"did you mean 'MOSSO-001'.*'MOSSO\+'"),
        ("NSGA-II-table5(random_cut=True)", "random_cut or reliable_cut, not both"),
        ("pymoo-NSGA2", "Name your own as module:name"),
    ],
)
def test_a_name_that_cannot_be_read_says_why(name, message):
    with pytest.raises(rr.InputError, match=message):
        as_algorithm(name)
