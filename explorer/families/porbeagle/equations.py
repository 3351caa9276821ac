"""The porbeagle's dynamics, as the page states them."""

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
}
