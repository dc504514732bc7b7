import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rrap_core as rr
from rrap_lab.paper.encoding import decode, encode


def test_the_example_of_section_3_1():
    assert encode([3, 1], [0.91999, 0.9368]) == pytest.approx([3.91999, 1.9368])


@settings(derandomize=True, database=None)
@given(st.lists(st.tuples(st.integers(1, 500), st.floats(1e-6, 1 - 1e-6)), min_size=1))
def test_decoding_undoes_encoding(pairs):
    n, r = map(list, zip(*pairs, strict=True))
    assert decode(encode(n, r)) == (n, pytest.approx(r, abs=1e-13))


@pytest.mark.parametrize(("n", "r"), [(2, 1.0), (2, 0.0), (2.5, 0.2), (0, 0.5), (10, 1 - 1e-16)])
def test_what_would_not_come_back_is_refused(n, r):
    with pytest.raises(rr.InputError, match="cannot encode"):
        encode([n], [r])
