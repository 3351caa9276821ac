"""200 runs of 20 years with a real refit each year, against a loop of SciPy fits.

The loop is timed on a sample of the runs and scaled up. It has the same data, starts each year
from its last answer, and does only the fitting. Our time is that of the whole closed loop.
"""

import sys
import time

import numpy as np
from scipy.optimize import least_squares

from benchmarks.targets import report
from explorer.equations import Array
from explorer.families.management.assessing import GROWTH_LIMITS, Refit
from explorer.families.management.loop import Outcome, Tuning, simulate
from explorer.families.management.operating import Deviates, Noise, long_lived

RUNS, YEARS, SAMPLE, ROUNDS = 200, 20, 20, 3
AGREEMENT = 0.01  # between the two estimates of each year's biomass


def biomass(r: float, K: float, catch: Array) -> Array:
    """In plain floats, which is the quickest way for one stock."""
    path = [now := K]
    for removed in catch.tolist():
        now = max(now + r * now * (1 - now / K) - removed, 1e-6 * K)
        path.append(now)
    return np.array(path)


def residuals(logs: Array, catch: Array, index: Array) -> Array:
    r, K = np.exp(logs).tolist()
    errors = np.log(index / biomass(r, K, catch))
    return errors - errors.mean()


def squares(fit: Array, catch: Array, index: Array) -> float:
    return float((residuals(np.log(fit), catch, index) ** 2).sum())


def scipy_fit(catch: Array, index: Array, start: Array) -> Array:
    """r and K, with r in the same limits as ours."""
    bounds = [np.log(GROWTH_LIMITS[0]), -np.inf], [np.log(GROWTH_LIMITS[1]), np.inf]
    return np.exp(least_squares(residuals, np.log(start), bounds=bounds, args=(catch, index)).x)


def batched() -> Outcome:
    truth = long_lived()
    deviates, noise = (
        Deviates.draw(1, RUNS, YEARS, len(truth.catch)),
        Noise(process=0.08, index=0.2),
    )
    return simulate(truth, noise, deviates, Refit(), Tuning().manager("hockey-stick"), YEARS)


def looped(outcome: Outcome) -> Array:
    """Each year's estimate of biomass, in the first few runs."""
    found, record = np.empty((YEARS + 1, SAMPLE)), outcome.record
    for run in range(SAMPLE):
        fit = np.array([0.3, 130_000])
        for year, known in enumerate(range(len(record.catch) - YEARS, len(record.catch) + 1)):
            catch = record.catch[:known, run]
            fit = scipy_fit(catch, record.index[: known + 1, run], fit)
            found[year, run] = biomass(fit[0], fit[1], catch)[-1]
    return found


def main() -> int:
    ours = loop = np.inf
    for _ in range(ROUNDS):
        start = time.process_time()
        outcome = batched()
        middle = time.process_time()
        theirs = looped(outcome)
        ours = min(ours, middle - start)
        loop = min(loop, (time.process_time() - middle) * RUNS / SAMPLE)
    gap = np.abs(outcome.paths.perceived[:, :SAMPLE] / theirs - 1)
    print(f"Batched: {ours:.3f} s, with {outcome.paths.failed.sum()} failed refits")
    print(f"SciPy: {loop:.1f} s, scaled up from {SAMPLE} of the {RUNS} runs")
    print(f"Estimates of biomass differ by at most {gap.max():.2%} in {gap.size} fits")
    met = report("Refits in a closed loop, against SciPy", loop / ours, 30)
    return 0 if met and gap.max() < AGREEMENT else 1


if __name__ == "__main__":
    sys.exit(main())
