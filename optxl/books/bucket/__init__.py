"""BucketMonteCarlo: price by Chung and Ho's method, and recompute their tables and figures."""

from optxl.books.bucket import figures, pricing, tables
from optxl.books.catalog import Book

BOOK = Book(
    "BucketMonteCarlo",
    "American options by bucket Monte Carlo",
    lambda: [pricing.page(), *tables.pages(), *figures.pages()],
    {"BucketPrice": pricing.calculate, **tables.MACROS, **figures.MACROS},
)
