"""Priors as part of a model's state, so that they are copied, undone and saved with it."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import param

from explorer.core.model import Model
from explorer.core.parameters import Number
from explorer.core.study import STUDIES
from explorer.data import InputError
from explorer.inference.priors import Prior


class WithPriors(Model):
    """Priors bear on the posterior alone: `fit` is maximum likelihood with or without them."""

    # Whether a posterior integrates over the parameters solved in closed form, such as ln q. That
    # is exact where each only shifts its series' residuals. Otherwise they are held at their best.
    integrates_solved: ClassVar[bool] = True

    _priors = param.Parameter((), precedence=-1)  # the user's, as (name, prior) pairs

    def estimable(self) -> dict[str, Number]:
        raise NotImplementedError

    def reset(self, /, **values: Any) -> Self:
        super().reset(**values)
        self._priors = ()
        return self

    def default_priors(self) -> Mapping[str, Prior]:
        """The priors that a model declares, which may follow its data. The user's replace them."""
        return {}

    @property
    def own_priors(self) -> dict[str, Prior]:
        """The priors given by `set_prior`."""
        given = dict(self._priors)
        return {name: given[name] for name in self.estimable() if name in given} if given else {}

    @property
    def priors(self) -> dict[str, Prior]:
        """The priors that the user or the model has stated. See `prior` for the rest."""
        stated = {**self.default_priors(), **self.own_priors}
        return {name: stated[name] for name in self.estimable() if name in stated}

    def prior(self, name: str) -> Prior:
        """The prior that a posterior uses for a parameter, cut to its possible values.

        Where none is stated it is flat over the slider's range: log-uniform for a parameter that
        must be positive, and uniform for any other.
        """
        quantity, stated = self._bearer(name), self.priors.get(name)
        if stated is not None:
            return stated.within(*quantity.possible)
        axis = self.axes()[name]
        return (Prior.log_uniform if axis.log else Prior.uniform)(*axis.span)

    def set_prior(self, name: str, prior: Prior | None) -> Self:
        """State a prior, or with None go back to the default. It is used once `name` is free."""
        quantity = self._bearer(name)
        subject = f"{quantity.label} ({name})"
        if prior is not None:
            if not isinstance(prior, Prior):
                raise InputError(f"{subject} needs a prior such as Prior.uniform(0, 1), or None.")
            low, high = quantity.possible
            try:
                prior.within(low, high)
            except InputError:
                raise InputError(
                    f"{subject} lies between {low:g} and {high:g}, where a prior that is "
                    f"{prior.words} has next to no weight."
                ) from None
        changed = dict(self._priors) | {name: prior}
        self._priors = tuple(sorted((k, v) for k, v in changed.items() if v is not None))
        return self

    def _bearer(self, name: str) -> Number:
        self.setting(name)
        if name not in self.estimable():
            raise InputError(f"{name!r} is a setting that you choose, so it cannot have a prior.")
        return self.estimable()[name]

    def posterior(self, draws: int = 2000, *, seed: int = 1, method: str = "auto") -> Any:
        """Draws of the free parameters given their priors and the data.

        `method` is "sir" (sampling-importance-resampling), "mcmc", or "auto": SIR, and then MCMC
        if that proves too thin.
        """
        return STUDIES["posterior"](self, draws=draws, seed=seed, method=method).run()
