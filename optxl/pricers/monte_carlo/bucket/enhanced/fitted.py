"""The enhanced model: within a bucket, each path has its own value of holding, and a hedge."""

from typing import Any

import numpy as np

from optxl.numerics.single import Singles
from optxl.pricers.monte_carlo.bucket.enhanced.plain import record_plain
from optxl.pricers.monte_carlo.bucket.enhanced.regression import FIRST_CURVE, GAIN
from optxl.pricers.monte_carlo.bucket.enhanced.terms import PLAIN, Basis, weighted
from optxl.pricers.monte_carlo.bucket.partition import Partition
from optxl.pricers.monte_carlo.bucket.paths.contract import Bermudan, Statistic
from optxl.pricers.monte_carlo.bucket.paths.scene import Scene
from optxl.pricers.monte_carlo.bucket.paths.stage import Stage
from optxl.pricers.monte_carlo.bucket.policy import Policy, Tape

# About the noise in a path's hedged earnings, as a share of the asset's deviation at expiry.
_NOISE = 0.1


class RegressionPolicy(Policy):
    def __init__(self, partition: Partition, contract: Bermudan, basis: Basis) -> None:
        super().__init__(partition)
        self._contract, self._basis, self._regression = contract, basis, basis.regression
        self.rows = basis.regression.rows
        self.known = contract.vanilla_price() if contract.european_is_known else 0.0
        self._weights = np.zeros((contract.steps + 2, partition.size, 2 * basis.regression.n))

    def record(self, scene: Scene, start: int, tape: Tape) -> None:
        self.partition.locate(scene, start, tape.buckets)
        rows = tape.rows[:, :, start : start + scene.walk.shape[2]]
        if self._basis is PLAIN and scene.weights is None:
            c, first = self._contract, scene.dates.start
            market = float(c.payoff.sign), c.sig[0], c.y[0], c.dt, c.strikes[-2]
            dated = c.years_left[first:], c.strikes[first:], c.moneyness[first:]
            record_plain(*market, *dated, scene.walk[:, 0], scene[Statistic.SPOT], start, tape.rows)
            if c.held_today and not first:
                rows[0, GAIN] = 0
            return
        terms = self._basis.terms(scene)
        payoffs, expired = scene.payoffs(), np.array(scene.dates)[:, None] == self._contract.steps
        gains = payoffs - terms.known if np.ndim(terms.known) else payoffs
        gains = gains * ((payoffs > terms.floor) | expired)
        if scene.weights is not None:
            gains, terms = gains * scene.weights[:-1], weighted(terms, scene)
        for row, values in zip(
            rows.swapaxes(0, 1), [gains, *terms.curves, *terms.hedges], strict=True
        ):
            row[:] = values

    def margins(self, date: int, tape: Tape) -> Any:
        n, rows = self._regression.n, tape.rows[0]
        weights = self._weights[date].take(tape.buckets[0], axis=0, mode="clip")[:, :n]
        holding = np.einsum("in,ni->i", weights, rows[FIRST_CURVE : FIRST_CURVE + n])
        return np.abs(rows[GAIN] - np.maximum(holding, 0))

    def summarise(self, run: range, tape: Tape, summary: Any) -> Any:
        if summary is None:
            summary = np.zeros(
                (len(tape.rows), self.partition.size, self._regression.sums_a_bucket)
            )
        self._regression.sum_products(*tape, run.start, run.stop, summary)
        return summary

    def follow(self, first_date: int, tape: Tape, held: Singles, values: Singles) -> None:
        self._regression.follow(*tape, self._weights[first_date:], held, values)

    def learn(self, stage: Stage) -> Singles:
        """Stage 2. Returns each path's hedged earnings."""
        values = np.zeros(stage.paths, np.float32)
        ridge = (_NOISE * min(max(self._contract.width, 1e-4), 1.0)) ** 2

        def settle(dates: range, tape: Tape, summaries: list[Any]) -> None:
            weights = self._weights[dates.start :]
            self._regression.settle(*tape, sum(summaries), ridge, weights, values)

        self.rewind(stage, settle)
        return values
