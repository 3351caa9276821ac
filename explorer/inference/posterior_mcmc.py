"""Markov chain Monte Carlo by emcee (Foreman-Mackey et al. 2013), on normal scores."""

import numpy as np

from explorer.equations import Array
from explorer.inference.posterior_sir import (
    LEAST_EFFECTIVE,
    LogLikelihood,
    Sample,
    Trials,
    tempered,
)
from explorer.inference.problem import Progress

_WALKERS = 128  # a batch of this size costs little more than one
_BLOCK = 100  # steps between looks at the chains
_MOST_STEPS = 4000
_MOST_NUMBERS = 8_000_000  # kept, to bound memory
_LEAST_LENGTH = 30  # autocorrelation times; shorter chains cannot tell how slowly they mix
_LEAST_ACCEPTANCE = 0.05


def walk(
    likelihood: LogLikelihood,
    trials: Trials,
    count: int,
    random: np.random.Generator,
    progress: Progress,
) -> Sample:
    """Walk from the best trials until the chains are worth `count` draws, or reach their limit.

    The first quarter of each chain is dropped as burn-in.
    """
    import emcee  # slow to import

    width, infeasible = trials.scores.shape[1], 0
    walkers = max(_WALKERS, 4 * width)
    most = int(np.clip(_MOST_NUMBERS // (walkers * width), _BLOCK, _MOST_STEPS))

    def density(scores: Array) -> Array:
        nonlocal infeasible
        found = likelihood(scores)
        infeasible += int(np.isinf(found).sum())
        return found - (scores**2).sum(axis=1) / 2

    moves = [(emcee.moves.DEMove(), 0.7), (emcee.moves.StretchMove(), 0.3)]
    sampler = emcee.EnsembleSampler(walkers, width, density, moves=moves, vectorize=True)
    starts = random.choice(trials.scores, walkers, p=tempered(trials.log_weights, walkers))
    starts += (1e-3 * starts.std(axis=0) + 1e-9) * random.standard_normal(starts.shape)
    stream = np.random.RandomState(random.integers(2**32)).get_state()
    state, goal, done = emcee.State(starts, random_state=stream), 2 * _BLOCK, 0.0
    while sampler.iteration < (goal := min(goal, most)):
        steps = sampler.sample(
            state, iterations=goal - sampler.iteration, skip_initial_state_check=True
        )
        with np.errstate(invalid="ignore"):  # a walker may start where the model is infeasible
            for _ in steps:
                progress(done := max(done, 0.8 * sampler.iteration / max(goal, most / 4)))
            state, chain = sampler.get_last_sample(), sampler.get_chain(discard=goal // 4)
            times = emcee.autocorr.integrated_time(chain, tol=0)
        time = float(np.clip(np.nan_to_num(times, nan=len(chain)).max(), 1, len(chain)))
        needed = time * max(_LEAST_LENGTH, count / walkers)
        if len(chain) < needed:
            goal = int(needed * 4 / 3) + _BLOCK
    alive = np.isfinite(sampler.get_log_prob(discard=sampler.iteration // 4))
    # Steps spread evenly along the chains are the nearest to independent.
    kept = np.linspace(len(chain) - 1, 0, -(-count // walkers)).astype(int)
    pool, effective = chain[kept][alive[kept]], alive.sum() / time
    acceptance = float(sampler.acceptance_fraction.mean())
    poor = len(chain) < _LEAST_LENGTH * time or effective < LEAST_EFFECTIVE
    warning = (
        f"The chains mixed slowly: they ran for {len(chain) / time:.0f} autocorrelation times, "
        f"where {_LEAST_LENGTH} are wanted, and {acceptance:.0%} of steps were accepted. Treat the "
        "intervals as rough. Fix a parameter that the data say little about, or narrow its prior."
    )
    return Sample(
        "Posterior (MCMC)",
        random.choice(pool, count, replace=count > len(pool)),
        {
            "Effective sample size": effective,
            "Autocorrelation time (steps)": time,
            "Steps accepted (%)": 100 * acceptance,
            "Trials": walkers * (sampler.iteration + 1),
            "Infeasible trials": infeasible,
        },
        (warning,) if poor or acceptance < _LEAST_ACCEPTANCE else (),
    )
