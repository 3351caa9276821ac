"""Where a model's results on its example rightly differ from the release's, and why.

A result is named "parameters/NAME", "estimated", "quantities/NAME", "tables/TABLE" or
"tables/TABLE/COLUMN", and a name may hold a `*`. All that is not listed here is compared.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Change:
    """`added` names what the release lacked, and `differ` what has another value or has gone.

    The release's scenario file must still give the old values, unless they were wrong whatever the
    settings: then the change is `stored` too.
    """

    reason: str
    added: tuple[str, ...] = ()
    differ: tuple[str, ...] = ()
    stored: bool = False

    def additions(self):
        return Change(self.reason, self.added)


# By the name of the model's class, in alphabetical order.
CHANGES: dict[str, list[Change]] = {
    "CatchCurve": [
        Change("Counts are fitted by Poisson likelihood.", added=("parameters/method",))
    ],
    "WhiteMarlin": [
        Change(
            "Effort is integrated out, by one more term of the objective: the CV was far too low.",
            added=("quantities/nll_integrated",),
            differ=("quantities/nll", "tables/objective"),
            stored=True,
        )
    ],
}
