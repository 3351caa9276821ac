import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from explorer import InputError, Prior

PRIORS = [
    Prior.uniform(-2, 5),
    Prior.log_uniform(0.1, 30),
    Prior.normal(6, 6, lower=1),
    Prior.lognormal(0.3, 0.5, upper=0.6),
    Prior.beta(2, 2, 0.02, 0.76),
]


@pytest.mark.parametrize("prior", PRIORS, ids=repr)
def test_density_quantiles_and_samples_describe_one_distribution(prior):
    low, median, high = prior.quantile([1e-9, 0.5, 1 - 1e-9])
    for end, share in ((median, 0.5), (high, 1)):
        assert quad(lambda x: np.exp(prior.log_density(x)), low, end)[0] == pytest.approx(share)
    assert prior.log_density(prior.support[0] - 1) == -np.inf
    assert stats.kstest(prior.sample(2000, seed=3), prior.cdf).pvalue > 0.01
    scores = np.array([-2.0, 0.0, 1.0])
    assert prior.cdf(prior.at_score(scores)) == pytest.approx(stats.norm.cdf(scores))
    assert Prior.from_plain(prior.to_plain()) == prior


def test_closed_forms():
    assert Prior.lognormal(0.3, 0.5).at_score(np.array([-12.0, 0, 12])) == pytest.approx(
        0.3 * np.exp([-6, 0, 6])
    )
    assert Prior.log_uniform(1, 100).quantile(0.5) == pytest.approx(10)
    # Cut, and not stretched: the density keeps the shape 6 x (1 - x).
    assert np.diff(PRIORS[-1].log_density([0.1, 0.5])) == pytest.approx(np.log(0.25 / 0.09))
    assert PRIORS[2].words == "normal with mean 6 and standard deviation 6, kept above 1"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Prior.uniform(2, 2), "must be below"),
        (lambda: Prior.log_uniform(0, 2), "lower must be above zero"),
        (lambda: Prior.normal(0, -1), "sd must be above zero"),
        (lambda: Prior.normal(np.nan, 1), "mean must be a number"),
        (lambda: Prior.normal(0, 1, lower=40), "almost all"),
        (lambda: Prior.beta(2, 2, lower=1.5), "must be below"),
        (lambda: Prior.from_plain({"distribution": "cauchy"}), "must be uniform"),
        (lambda: Prior.from_plain({"distribution": "beta", "a": 1}), "given by a and b"),
    ],
)
def test_refusals_say_why(make, words):
    with pytest.raises(InputError, match=words):
        make()
