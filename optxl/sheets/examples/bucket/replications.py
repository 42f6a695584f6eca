"""Repeat runs with consecutive seeds, for the sheets that recompute the paper."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import optxl
from optxl.dispatch.errors import Arguments
from optxl.dispatch.kinds import Kind, Whole
from optxl.dispatch.limits import most_seconds
from optxl.pricers.monte_carlo.bucket import budget
from optxl.pricers.monte_carlo.plans import plan_for
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.examples.contract_sheet import argument_kinds
from optxl.sheets.runtime.form import Form

REPLICATIONS = Whole("Runs to average, each with its own seed; the paper used 100", 1, 1000)
ENOUGH_FOR_SCATTER = 10
# These runs show their progress and are asked for, so they may take longer than a formula.
_PATIENCE = 10


class Means(NamedTuple):
    """Means over the runs, and the standard deviations of one run."""

    point: float
    stage2: float
    stage3: float
    deviation2: float
    deviation3: float


def kind_of(argument: str) -> Kind:
    return argument_kinds("BucketMC")[argument]


def controls(
    name: str,
    title: str,
    note: str,
    widths: Sequence[float],
    third: tuple[str, Any] = ("Sampler", "random"),
) -> Page:
    """A sheet with its title, the inputs in A5:C5, and room for results from row 8."""
    page = Page(name, widths)
    page.put("A1", title, styles.TITLE)
    page.text("A2:N2", note)
    page.heights |= {1: styles.TITLE_POINTS, 2: 39, 3: 6, 6: 6}
    page.put("A4:C4", ["Replications", "Seed", third[0]], styles.HEADER)
    page.input("Replications", "A5", 1, REPLICATIONS)
    page.input("Seed", "B5", 0, kind_of("Seed"))
    page.input(third[0], "C5", third[1], kind_of(third[0]))
    page.button("Bucket" + name.replace(" ", ""), "E4:F5", status="G4:N5")
    return page


def _seconds(run: Arguments) -> float:
    rho = np.atleast_2d(run["Rho"] or 0.0)
    parsed = {"S": np.atleast_1d(run["S"]), "Buckets": kind_of("Buckets").parse(run["Buckets"])}
    return budget.seconds(plan_for(run | parsed | {"Rho": rho, "Heston": None}))


def replicate(form: Form, runs: list[Arguments]) -> list[Means]:
    count = form.read("Replications", REPLICATIONS)
    chosen = form.arguments("BucketMC", "Seed", *{"Sampler"}.difference(*runs))
    seconds = count * sum(_seconds(run | chosen) for run in runs)
    if seconds > (limit := _PATIENCE * most_seconds()):
        rule = f"the runs would take about {seconds:,.0f} seconds, and the limit is {limit:g}"
        raise form.refusal("Replications", f"{rule}: use fewer, or raise OPTXL_MAX_SECONDS")
    found = []
    for number, run in enumerate(runs, 1):
        stats = []
        for repeat in range(count):
            form.progress(f"Row {number} of {len(runs)}, replication {repeat + 1} of {count}")
            stats.append(optxl.BucketMCStats(**run | chosen | {"Seed": chosen["Seed"] + repeat}))
        means = np.mean(stats, axis=0)
        if count >= ENOUGH_FOR_SCATTER:
            means[3:] = np.std(stats, axis=0, ddof=1)[1:3]
        found.append(Means(*means.tolist()))
    form.summary = (
        f"Calculated {len(runs)} rows with {count:,} replication{'s' * (count > 1)} each."
    )
    return found
