"""The toll from which a list of disasters is taken to be complete."""

import pytest

from safetybook.methods.fn import evident_least, fit_tail

FROM_FIVE = [5] * 10 + [6] * 5 + [9, 14, 40]


@pytest.mark.parametrize(
    ("deaths", "least"),
    [
        ([1, 1, 1, 2, 5], 1),
        (FROM_FIVE, 5),
        ([0, 0, 0, *FROM_FIVE], 5),
        ([2, *FROM_FIVE], 5),  # one stray in 19
        ([2, 3, *FROM_FIVE], 2),  # two in 20 are a tenth
    ],
)
def test_a_list_starts_at_its_commonest_toll_unless_a_tenth_lie_below(deaths, least):
    assert evident_least(deaths) == fit_tail(deaths).least == least
