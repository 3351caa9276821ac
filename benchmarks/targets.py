"""Figures set against their targets."""


def report(what: str, ratio: float, target: float) -> bool:
    """Print how many times better we are than a peer, and say whether that is enough."""
    met = ratio >= target
    print(f"{what}: {ratio:.2f} times (target {target:g}): {'met' if met else 'MISSED'}")
    return met
