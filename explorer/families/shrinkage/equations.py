"""Shrinking a regression's prediction towards the mean (ICES 1999, 1993 meeting, section 2.1.1).

The prediction is (1 - θ) mean(y) + θ (least-squares value). Its mean square error is
σ² (1/n + h r), where h = (x' - mean(x))²/Sxx. The risk r is 1 for least squares, and splits into
a variance and a squared bias. τ² = β² Sxx/σ² is the regression's signal-to-noise ratio.
"""

import numpy as np
import scipy

from explorer.equations import Array


def best_theta(tau2: Array) -> Array:
    """The weight τ²/(1 + τ²) that makes the risk least. Given t², it is the estimated weight."""
    return tau2 / (1.0 + tau2)


def fixed_risk(theta: Array, tau2: Array) -> tuple[Array, Array]:
    """Variance θ² and squared bias (1 - θ)² τ² of a weight chosen without seeing the data."""
    return theta**2 * np.ones_like(tau2), (1.0 - theta) ** 2 * tau2


def estimated_risk(tau2: Array, n: float) -> tuple[Array, Array]:
    """Variance and squared bias when θ is estimated as t²/(1 + t²) from n points.

    The shrunk slope, in standard errors, is z³/(z² + v) with z ~ Normal(τ, 1) and, independently,
    v ~ χ²(n - 2)/(n - 2). An infinite n means that σ is known, so v = 1. The report names no
    estimator of θ: this one is ours.
    """
    step = 0.05
    z = np.arange(-8.0, 8.0 + np.sqrt(np.max(tau2)), step) + step / 2
    if np.isinf(n):
        v, weight = np.ones(1), np.ones(1)
    else:
        nodes, weight = np.polynomial.legendre.leggauss(48)
        # A sine map packs the nodes into the tails, where the χ² quantile is steep.
        angle = np.pi / 2 * nodes
        v = scipy.special.gammaincinv((n - 2) / 2, (1 + np.sin(angle)) / 2) * 2 / (n - 2)
        weight = weight * np.cos(angle) * np.pi / 4
    shrunk = z[:, None] ** 3 / (z[:, None] ** 2 + v)
    tau = np.sqrt(tau2)
    density = np.exp(-0.5 * (z - tau[..., None]) ** 2) * step / np.sqrt(2 * np.pi)
    mean = density @ (shrunk @ weight)
    return density @ (shrunk**2 @ weight) - mean**2, (mean - tau) ** 2


def regress(x: Array, y: Array) -> tuple[Array, Array, Array]:
    """Mean of y, least-squares slope, and the slope's t², for each row of y."""
    centred = x - x.mean()
    sxx = centred @ centred
    mean = y.mean(axis=-1)
    slope = y @ centred / sxx
    residuals = y - mean[..., None] - slope[..., None] * centred
    return mean, slope, slope**2 * sxx * (len(x) - 2) / (residuals**2).sum(axis=-1)
