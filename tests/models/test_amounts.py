import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragdash import InputError
from fragdash.ui.amounts import amount_text, read_amount


@pytest.mark.parametrize(
    "text",
    ["1500000", "1,500,000", "1.500.000", "1 500 000", "1'500'000.00", "1.500.000,00", "1.5e6"],
)
def test_a_sum_is_read_however_it_is_grouped(text):
    assert read_amount(text) == pytest.approx(1.5e6)


@pytest.mark.parametrize("text", ["1.500", "1,50,0", "2M", "$5", "1,5000"])
def test_a_doubtful_sum_is_refused(text):
    with pytest.raises(InputError, match="1,500,000"):
        read_amount(text)


@given(st.integers(1, 10**15), st.integers(0, 5))
def test_the_box_reads_what_it_shows(digits, decimals):
    amount = digits / 10**decimals
    assert read_amount(amount_text(amount)) == pytest.approx(amount)
    assert read_amount(amount_text(1.125)) == pytest.approx(1.125)
