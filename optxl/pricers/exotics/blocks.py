"""The closed forms run as short loops over blocks of contracts."""

import numpy as np

from optxl.numerics.jit import Out2, helper

BLOCK = 2000  # contracts whose working values stay in the processor's cache between the loops


@helper
def working_rows(rows: int, contracts: int) -> Out2:
    return np.empty((rows, min(contracts, BLOCK)))
