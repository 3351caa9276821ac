"""The porbeagle's dynamics and likelihoods, as the page states them."""

import numpy as np

from explorer.equations import Array

EQUATIONS = {
    "Survival S of sex s at age a follows the share m that is mature": (
        r"S_{s,a} = m_{s,a} \, e^{-M_m} + (1 - m_{s,a}) \, e^{-M_i}"
    ),
    "Each fleet g selects by a dome, with its own variance on each side, scaled to a peak of 1": (
        r"v_{g,s,a} \propto \exp \left( -\frac{(a - \text{peak})^2}{\text{variance}} \right)"
    ),
    "Its harvest rate u is its landings C over the biomass open to it at mid-year": (
        r"u_{g,t} = \frac{C_{g,t}}{\sum_{s,a} v_{g,s,a} \, w_{s,a} \, N_{t,s,a} \sqrt{S_{s,a}}}"
    ),
    "The survivors grow a year older, and stay at age 20": (
        r"N_{t+1,s,a+1} = N_{t,s,a} \, S_{s,a} \left( 1 - \sum_g v_{g,s,a} \, u_{g,t} \right)"
    ),
    "The mature females, SSN, give next year's recruits, half of each sex": (
        r"R_{t+1} = \frac{\alpha \, \text{SSN}_t}{1 + \alpha \, \text{SSN}_t / R_{\max}}"
    ),
    "The stock collapses when spawners per recruit, SPR, are too few to replace it": (
        r"\alpha \times \text{SPR}(F_{\text{collapse}}) = 1 \qquad F = -\ln (1 - u)"
    ),
    "Harley's form mixes the mortality rates, and takes α from f female pups a year": (
        r"S_{s,a} = e^{-M_i - (M_m - M_i) \, m_{s,a}} \qquad \alpha = 2 f e^{-M_0}"
    ),
    "Predicted CPUE, with a catchability for each series": r"\hat{U} = q\,B_{g,t}",
    "Lognormal CPUE": r"\sum \ln \sigma + \frac{\ln^2 (U / \hat{U})}{2 \sigma^2}",
    "Gamma CPUE, less its terms in σ alone": (
        r"\frac{1}{\sigma^2} \sum \frac{U}{\hat{U}} - \ln \frac{U}{\hat{U}}"
    ),
    "Share of the catch at length x, where f is normal about the length at age": (
        r"P_{g,t,s,x} \propto \sum_a v_{g,s,a}\, f_{s,a,x}\, N_{t,s,a}"
    ),
    "Variance of a share, for n sharks in B classes": (
        r"V = \frac{P (1 - P) + 0.1 / B}{\min(n, 3000)}"
    ),
    "Robust normal lengths": (
        r"\sum \frac{\ln V}{2} - \ln \left( e^{-(O - P)^2 / 2V} + 0.01 \right)"
    ),
    "Tagged sharks": r"T_{t+1,a+1} = T_{t,a}\, S_a\, (1 - h_{t,a})",
    "Expected returns, at reporting rate λ": (
        r"E_{t,a} = \lambda_t\, T_{t,a} \sqrt{S_a}\, h_{t,a}"
    ),
    "Poisson tags": r"\sum E - O \ln E + \ln O!",
}


def length_at_age_by_midpoint(midpoints: Array, width: float, mean: Array, sd: Array) -> Array:
    """As `length_at_age`, by the normal density at each class's midpoint times its width.

    f = width / (√(2π) sd) exp(-(x - L)² / (2 sd²)), as in Gibson and Campana (2005). It is close
    to the exact share while classes are narrower than sd.
    """
    distance = (midpoints - mean[..., None]) / sd[..., None]
    return width / (np.sqrt(2 * np.pi) * sd[..., None]) * np.exp(-(distance**2) / 2)
