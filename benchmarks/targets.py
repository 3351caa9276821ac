"""Figures set against their targets."""

import re

# A verdict as `report` prints it: what, the ratio, the target, and whether it is met.
VERDICT = re.compile(r"^(.+): (\S+(?: s| MB)?)(?: times)? \((.+)\): (met|MISSED)$", re.M)


def report(
    what: str, ratio: float, target: float = 0, most: float | None = None, unit: str = "times"
) -> bool:
    """Print a ratio, and say whether it reaches its target or, given `most`, stays within that."""
    met = ratio >= target if most is None else ratio <= most
    goal = f"at least {target:g}" if most is None else f"at most {most:g}"
    print(f"{what}: {ratio:.2f} {unit} ({goal}): {'met' if met else 'MISSED'}", flush=True)
    return met
