import pytest

from explorer.inference.words import rough


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.25, "0.25"), (1200.4, "1200"), (3.957e11, "3.96 × 10¹¹"), (-2e-5, "-2 × 10⁻⁵"), (0, "0")],
)
def test_a_number_in_a_sentence(value, text):
    assert rough(value) == text
