"""Every printed result that we claim to reproduce."""

import pytest

from explorer.models.published.cases import every_case


@pytest.mark.parametrize("case", every_case(), ids=lambda case: case.key)
def test_rows_hold(case):
    faults = [fault for one in case.run() for fault in one.faults]
    assert not faults, "\n".join(faults)
