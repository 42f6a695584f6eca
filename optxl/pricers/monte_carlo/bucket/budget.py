"""The time and memory that a plan will take, known before it starts."""

import math
from typing import NamedTuple

from optxl.numerics.random.samplers import Random
from optxl.pricers.monte_carlo.bucket.engine import Model, Plan
from optxl.pricers.monte_carlo.bucket.enhanced.terms import Basis
from optxl.pricers.monte_carlo.bucket.partition import CELLS_A_BUCKET
from optxl.pricers.monte_carlo.bucket.paths.stage import LANES, most_kept, run_length
from optxl.pricers.monte_carlo.bucket.policy import LARGEST_SPARE_TAPE, tape_bytes
from optxl.pricers.monte_carlo.european.heston_table import MOST_DATES, SECONDS_A_DATE

# Passes over the paths that price them, and how many of those go backwards.
_PASSES = {
    Model.ENHANCED: (2, 1),
    Model.MODIFIED: (3, 1),
    Model.RAYMAR_ZWECHER: (5, 2),
    Model.BARRAQUAND_MARTINEAU: (4, 2),
}
_REDRAWS = 2  # of the walks, in order to go backwards


def _stretches(plan: Plan) -> int:
    return math.ceil((plan.contract.steps + 1) / plan.span(plan.paths))


class Workload(NamedTuple):
    """All that the time of a run depends on, roughly."""

    model: Model
    basis: Basis
    sampler: type[Random]
    assets: int
    steps: int
    paths: int
    shape: tuple[int, int]
    certain: bool
    substeps: int  # between two dates under Heston's model, and otherwise 0

    @property
    def seconds(self) -> float:
        """On one core; the constants are measured."""
        assets, dates, (outer, inner) = self.assets, self.steps + 1, self.shape
        if self.certain:
            return 2e-4 + 1e-7 * dates * assets
        passes, backwards = _PASSES[self.model]
        walk = assets * self.sampler.seconds
        if self.substeps:
            walk = self.substeps * (2 * walk + 3e-8)
        prices = 2e-9 * (assets + 1) + (assets > 1) * assets * (4e-9 + 5e-10 * assets)
        buckets = 6e-9 + (inner > 1) * 1.5e-8 + math.log2(inner) * 2.5e-9
        a_path = passes * (walk + prices + buckets) + backwards * _REDRAWS * walk
        a_date = 1e-5 * passes
        if self.model is Model.ENHANCED:
            a_path += assets * self.basis.seconds
            a_date += 1e-4 + 1.3e-7 * outer * inner * self.basis.regression.sums_a_bucket
            a_date += SECONDS_A_DATE * bool(self.substeps and self.steps <= MOST_DATES)
        return 2e-3 + dates * (a_date + self.paths * a_path)


def seconds(plan: Plan) -> float:
    contract = plan.contract
    sizes = len(contract.S), contract.steps, plan.paths, plan.shape
    substeps = contract.substeps if contract.heston else 0
    return Workload(
        plan.model, plan.basis, plan.sampler, *sizes, contract.certain, substeps
    ).seconds


def memory(plan: Plan) -> int:
    """Bytes at the peak, with every lane on a thread of its own."""
    contract, span = plan.contract, plan.span(plan.paths)
    assets, dates = contract.walks, contract.steps + 1
    if contract.certain:
        return 100 * dates * assets
    course = 2 + assets + len(plan.tilt.chances) if plan.tilt else 0
    checkpoint = 4 * (assets + len(plan.running) + course)
    knots = (
        4 * assets * plan.sampler.knot_count(plan.paths, contract.steps * contract.substeps, assets)
    )
    tape = span * plan.paths * tape_bytes(plan.rows)
    tape += tape if tape <= LARGEST_SPARE_TAPE else 0
    values = {Model.ENHANCED: 8, Model.MODIFIED: 4}.get(plan.model, 32)
    rewinding = plan.paths * (most_kept(_stretches(plan)) * checkpoint + knots + values) + tape
    cutting = plan.paths_to_cut * (checkpoint + knots + 8 + 20 * plan.span(plan.paths_to_cut))
    tables = plan.shape[0] * (8 + 2 * CELLS_A_BUCKET) + 16 * plan.buckets + 50 * (assets + 2)
    scene = (span + 1) * run_length(plan.paths, assets) * (16 * assets + 16 + 8 * len(plan.running))
    if plan.enhanced:
        tables += 16 * plan.basis.regression.n * plan.buckets
        scene *= 14 if plan.tilt else 2 if contract.is_plain else 7
        rewinding += 3 * span * plan.sums_bytes
    if contract.heston:
        scene += (span + 1) * run_length(plan.paths, 1) * 32 * contract.substeps
        tables += 60 * contract.substeps
    return max(rewinding, cutting) + dates * tables + LANES * scene
