"""The questions that models answer. They are the headings of the catalogue, in this order."""

from enum import StrEnum


class Question(StrEnum):
    """A heading in the menus."""

    LIFE = "How do fish grow, mature and die?"
    SELECTION = "Which fish does the gear catch?"
    RECRUITS = "How many recruits will there be?"
    INDEX = "What do catches and an index tell?"
    AGES = "What do the ages in the catch tell?"
    LENGTHS = "What if there are lengths, but no ages?"
    MISLEADING = "What if the data mislead?"
    TRUST = "Which method can be trusted?"
    ADVICE = "How hard should a stock be fished?"
    CASES = "How is a whole assessment put together?"
    OWN = "What would my own formulas say?"
