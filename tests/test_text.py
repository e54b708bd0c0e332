import pytest

from ulafit.core.text import decode


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("text", ["−3 0 1", "distance,dB\n1,−15\n2,−20\n", "λ/2\n0\n1\n4\n"])
def test_short_lists_of_numbers_are_decoded_as_they_were_written(text, encoding):
    assert decode(text.encode(encoding)) == text
