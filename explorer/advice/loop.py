"""The closed loop: true stock, noisy data, assessment, control rule, catch, and round again."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.advice.assessing import Assessor, Estimate
from explorer.advice.observing import Luck, Noise, Record, assessment_errors, log_error, observe
from explorer.advice.operating import OperatingModel
from explorer.advice.performance import Paths
from explorer.advice.procedures import Briefing, Manager, Tuning
from explorer.inference.problem import Progress, unwatched

_ROWS = 1000  # in one batch, to bound memory


@dataclass(frozen=True, eq=False)
class Outcome:
    """What happened, with the data and the assessment as they stood at the end."""

    paths: Paths
    record: Record
    estimate: Estimate


def simulate(
    truth: OperatingModel,
    noise: Noise,
    luck: Luck,
    assessor: Assessor,
    manager: Manager,
    years: int,
    progress: Progress = unwatched,
) -> Outcome:
    """Manage each run of `luck` for some years, and assess it once more at the end.

    The assessor is handed only the record, and the manager only a briefing made from it.
    """
    past, each = len(truth.catch), np.ones(luck.runs)
    catch, index = np.empty((past + years, luck.runs)), np.empty((past + years + 1, luck.runs))
    catch[:past] = truth.catch[:, None]
    scale = 100 / truth.abundance[0]  # an index has no units, so it tells nothing of size
    index[:past] = observe(scale * truth.abundance[:-1, None], noise.index, luck.past_index)
    if truth.surveyed is not None:
        index[:past][truth.surveyed == 0] = np.nan
    errors, early = assessment_errors(noise, luck)

    biomass, depletion, perceived = (np.empty((years + 1, luck.runs)) for _ in range(3))
    quota, failed = np.empty((years, luck.runs)), np.empty((years + 1, luck.runs), dtype=bool)
    stock, expected, first_msy = truth.stock, truth.stock.biomass, np.nan * each
    estimate: Estimate | None = None
    for year in range(years + 1):
        progress(year / (years + 1))
        now = past + year
        biomass[year], depletion[year] = stock.biomass, stock.spawners / stock.unfished_spawners
        index[now] = observe(scale * truth.sees(stock), noise.index, luck.index[year])
        record = Record(
            catch[:now], index[: now + 1], stock.biomass * errors[year], expected * early[year]
        )
        estimate = assessor.assess(record, estimate)
        perceived[year], failed[year] = estimate.biomass, estimate.failed
        if year == years:
            break
        first_msy = np.where(np.isnan(first_msy), estimate.msy, first_msy)
        advice = manager(Briefing(year, estimate, first_msy, catch[now - 1]))
        quota[year] = np.where(np.isnan(advice), catch[now - 1], advice)
        wanted = observe(quota[year], noise.implementation, luck.implementation[year])
        fishing = stock.fishing_for(wanted)
        catch[now], expected = stock.catch_at(fishing), stock.step(fishing).biomass
        stock = stock.step(fishing, log_error(noise.process, luck.process[year]))
    assert estimate is not None
    paths = Paths(biomass, depletion, perceived, quota, catch[past:], failed)
    return Outcome(paths, record, estimate)


def compare(
    truth: OperatingModel,
    noise: Noise,
    luck: Luck,
    assessor: Assessor,
    tuning: Tuning,
    names: Sequence[str],
    progress: Progress = unwatched,
) -> dict[str, Paths]:
    """Each named rule, on the same luck."""
    size, years = _ROWS // len(names), len(luck.process)
    parts: dict[str, list[Paths]] = {name: [] for name in names}
    for first in range(0, luck.runs, size):
        runs = np.arange(first, min(first + size, luck.runs))

        def told(done: float, first: int = first, count: int = len(runs)) -> None:
            progress((first + done * count) / luck.runs)

        shared, manager = luck.of(np.tile(runs, len(names))), tuning.manager(*names)
        paths = simulate(truth, noise, shared, assessor, manager, years, told).paths
        for name, block in zip(names, paths.split(len(names)), strict=True):
            parts[name].append(block)
    return {name: Paths.joined(blocks) for name, blocks in parts.items()}
