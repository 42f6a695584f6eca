"""Trees: a small binomial tree, and Ritchken's tree as the figures of Chen's report draw it."""

from optxl.sheets.catalog import Design
from optxl.sheets.examples.trees import binomial, ritchken

WORKBOOK = Design(
    "Trees",
    "Trees, node by node",
    lambda: [binomial.layout(), *ritchken.layouts()],
    {"TreesBinomial": binomial.calculate, "TreesRitchken": ritchken.calculate},
)
