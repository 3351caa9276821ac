"""Sampling-importance-resampling, for a likelihood of parameters whose prior is standard normal.

Trials from the prior alone are mostly wasted on a narrow ridge. So pilot rounds fit a mixture of
t distributions to the weighted trials, and only trials from the final mixture are kept. A share of
them still comes from the prior, which bounds the weights.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from explorer.equations import Array
from explorer.inference.problem import Progress

LogLikelihood = Callable[[Array], Array]

LEAST_EFFECTIVE = 400  # with fewer, the ends of a 95% interval are unsteady
MOST_WEIGHT = 0.01  # of any one trial
_ROUND = 2000  # trials
_MOST_ROUNDS = 25
_ATTEMPTS = 2
_MOST_TRIALS_PER_DRAW = 15
_MOST_NUMBERS = 4_000_000  # kept, to bound memory
_FROM_PRIOR = 0.1
_FREEDOM = 5  # of the t distributions


@dataclass(frozen=True, eq=False)
class Sample:
    """Equally likely normal scores, a row for each draw, and how far they can be trusted."""

    method: str
    scores: Array
    diagnostics: Mapping[str, float]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Trials:
    """The feasible trials with their log weights, and how many were made in all."""

    scores: Array
    log_weights: Array
    made: int

    @property
    def effective(self) -> float:
        """The effective sample size."""
        return effective_size(self.log_weights)

    @property
    def thin(self) -> bool:
        """Whether too few trials carry the weight for the sample to be trusted."""
        return (
            self.effective < LEAST_EFFECTIVE
            or scipy.special.softmax(self.log_weights).max() > MOST_WEIGHT
        )


def effective_size(log_weights: Array) -> float:
    """How many independent draws a weighted sample is worth: 1 / Σ w², with Σ w = 1."""
    return float(1 / (scipy.special.softmax(log_weights) ** 2).sum()) if len(log_weights) else 0.0


@dataclass(frozen=True, eq=False)
class _Mixture:
    """The prior, and t distributions with these centres and Cholesky factors."""

    shares: Array  # the prior's first
    centres: Array
    factors: Array

    def trials(self, likelihood: LogLikelihood, random: np.random.Generator) -> Trials:
        width = self.centres.shape[1]
        scores = random.standard_normal((_ROUND, width))
        source = random.choice(len(self.shares), _ROUND, p=self.shares)
        stretch = np.sqrt(_FREEDOM / random.chisquare(_FREEDOM, (_ROUND, 1)))
        for i, (centre, factor) in enumerate(zip(self.centres, self.factors, strict=True), 1):
            rows = source == i
            scores[rows] = centre + (scores[rows] * stretch[rows]) @ factor.T
        prior = -((scores**2).sum(axis=1) + width * np.log(2 * np.pi)) / 2
        densities = np.array([prior, *_log_t(scores, self.centres, self.factors)])
        weights = (
            likelihood(scores) + prior - scipy.special.logsumexp(densities, 0, self.shares[:, None])
        )
        feasible = np.isfinite(weights)
        return Trials(scores[feasible], weights[feasible], _ROUND)


def _log_t(scores: Array, centres: Array, factors: Array) -> Array:
    """The log density of each t distribution (rows) at each point (columns)."""
    width = scores.shape[1]
    power = (_FREEDOM + width) / 2
    constant = (
        scipy.special.gammaln(power)
        - scipy.special.gammaln(_FREEDOM / 2)
        - width / 2 * np.log(_FREEDOM * np.pi)
    )
    apart = (scores - centres[:, None]) @ np.linalg.inv(factors).transpose(0, 2, 1)
    volume = np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1, keepdims=True)
    return np.asarray(constant - volume - power * np.log1p((apart**2).sum(axis=2) / _FREEDOM))


def tempered(log_weights: Array, effective: float) -> Array:
    """Weights, flattened just enough to be worth so many draws."""
    power = 1.0
    while effective_size(power * log_weights) < min(effective, len(log_weights) / 2):
        power /= 1.5
    return np.asarray(scipy.special.softmax(power * log_weights))


def _fitted(trials: Trials) -> _Mixture:
    """Slices along the longest axis start the parts off, so that they can follow a bent ridge."""
    scores, width = trials.scores, trials.scores.shape[1]
    weights = tempered(trials.log_weights, max(100, 10 * width))
    count = int(np.clip(1 / (weights**2).sum() // (3 * width + 3), 1, 10))

    def moments(shares: Array) -> tuple[Array, Array]:
        centre = shares @ scores / shares.sum()
        return centre, (shares * (scores - centre).T) @ (scores - centre) / shares.sum()

    whole = moments(weights)[1]
    floor = np.diag(1e-6 * np.diag(whole) + 1e-20)
    order = (scores @ np.linalg.eigh(whole)[1][:, -1]).argsort()
    slices = np.empty(len(scores), dtype=int)
    slices[order] = np.minimum(weights[order].cumsum() * count, count - 1)
    belonging = (slices == np.arange(count)[:, None]).astype(float)
    for _ in range(4):  # expectation-maximisation
        parts = [part for part in belonging * weights if part.sum() > 1e-3]
        centres, spreads = map(np.array, zip(*map(moments, parts), strict=True))
        shares = np.sum(parts, axis=1) / np.sum(parts)
        # A part that rests on few trials borrows a little of the others' shape.
        usual = np.tensordot(shares, spreads, 1)
        factors = np.linalg.cholesky(0.8 * spreads + 0.02 * usual + floor)
        belonging = scipy.special.softmax(
            _log_t(scores, centres, factors) + np.log(shares)[:, None], axis=0
        )
    # Each part has a wider twin, for the tails that the pilot did not reach.
    shares = (1 - _FROM_PRIOR) * np.append(0.85 * shares, 0.15 * shares)
    return _Mixture(
        np.append(_FROM_PRIOR, shares), np.vstack([centres] * 2), np.vstack([factors, 3 * factors])
    )


def weigh(
    likelihood: LogLikelihood,
    width: int,
    count: int,
    random: np.random.Generator,
    progress: Progress,
) -> Trials | None:
    """Trials worth `count` draws, or as many as are allowed. None if nothing is feasible."""
    mixture = _Mixture(np.array([0.5, 0.5]), np.zeros((1, width)), 1.5 * np.eye(width)[None])
    best, record = mixture, 0.0
    for done in range(_MOST_ROUNDS):
        progress(0.5 * done / _MOST_ROUNDS)
        pilot = mixture.trials(likelihood, random)
        effective = pilot.effective
        settled = effective > 0.5 * _ROUND or 0.15 * _ROUND < effective < 1.1 * record
        if effective > record or record < 0.02 * _ROUND:  # so low a record is mostly luck
            best, record = mixture, effective
        if settled:
            break
        if len(pilot.scores) > 2 * width:
            mixture = _fitted(pilot)
    wanted = max(count, 2 * LEAST_EFFECTIVE) if count else 0
    most = min(_MOST_TRIALS_PER_DRAW * wanted, _MOST_NUMBERS // (width + 1))
    for attempt in range(_ATTEMPTS):
        scores, weights, made = np.empty((0, width)), np.empty(0), 0
        while not made or (made < most and effective_size(weights) < wanted):
            progress(0.5 + 0.5 * (attempt + made / max(most, 1)) / _ATTEMPTS)
            more = best.trials(likelihood, random)
            scores, weights = np.vstack([scores, more.scores]), np.append(weights, more.log_weights)
            made += more.made
        trials = Trials(scores, weights, made)
        if not wanted or len(weights) <= 2 * width or not trials.thin:
            break
        # The heavy trials mark what the mixture missed.
        rows = random.choice(len(weights), 5 * _ROUND, p=tempered(weights, LEAST_EFFECTIVE))
        rows, repeats = np.unique(rows, return_counts=True)
        best = _fitted(Trials(scores[rows], np.log(repeats), made))
    return trials if len(weights) else None


def resample(trials: Trials, count: int, random: np.random.Generator) -> Sample:
    """Systematic resampling, which repeats fewer trials than independent choices would."""
    weights = scipy.special.softmax(trials.log_weights)
    rows = np.searchsorted(weights.cumsum(), (random.random() + np.arange(count)) / count)
    rows = random.permutation(np.minimum(rows, len(weights) - 1))
    effective, largest = trials.effective, float(weights.max())
    warning = (
        f"Too few trials carry the weight: they are worth {effective:,.0f} independent draws, and "
        f"the heaviest has {largest:.1%} of it. Do not trust the intervals. Use MCMC, or ask for "
        "more draws."
    )
    return Sample(
        "Posterior (SIR)",
        trials.scores[rows],
        {
            "Effective sample size": effective,
            "Largest weight (%)": 100 * largest,
            "Trials": trials.made,
            "Infeasible trials": trials.made - len(weights),
        },
        (warning,) if trials.thin else (),
    )
