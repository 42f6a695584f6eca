"""Comparing a long array with an interval or with one of its rows, at the speed of memory."""

import sys
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, array, kernel

Letters = Annotated[NDArray[np.uint32], array(types.uint32, 2)]
Marks = Annotated[NDArray[np.int8], array(types.int8, writable=True)]
_LOWER_CASE = ord("a") - ord("A")  # as a bit


@kernel
def all_between(values: In, low: float, high: float) -> bool:
    """Whether low <= value <= high throughout. NaN is not between anything."""
    inside = 0
    for i in range(values.size):
        inside += (values[i] >= low) & (values[i] <= high)
    return inside == values.size


def all_finite(values: In) -> bool:
    return all_between(values.ravel(), -sys.float_info.max, sys.float_info.max)


@kernel
def mark_two_letters(letters: Letters, plus: int, minus: int, marks: Marks) -> bool:
    """For rows of one letter: 1 for `plus` and -1 for `minus`, which are given in lower case and
    may stand in either. Returns whether there was no other letter.
    """
    flat, others = letters.reshape(marks.size), np.uint32(0)
    for i in range(marks.size):
        letter = np.uint32(flat[i] | _LOWER_CASE)
        is_plus, is_minus = letter == np.uint32(plus), letter == np.uint32(minus)
        marks[i] = np.int8(is_plus) - np.int8(is_minus)
        others = np.uint32(others | np.uint32(not (is_plus | is_minus)))
    return not others


@kernel
def mark_equal_rows(letters: Letters, like: int, mark: int, marks: Marks) -> int:
    """Mark the rows that equal row `like`. Returns the first whose mark is still 0, or the end."""
    count, width = letters.shape
    if width == 1:  # the usual case, in a loop that vectorises
        flat, letter = letters.reshape(count), letters[like, 0]
        for i in range(count):
            marks[i] = select(flat[i] == letter, np.int8(mark), marks[i])
    else:
        for i in range(count):
            same = True
            for j in range(width):
                same &= letters[i, j] == letters[like, j]
            marks[i] = select(same, np.int8(mark), marks[i])
    for start in range(0, count, 1024):
        block, marked = marks[start : start + 1024], True
        for i in range(block.size):
            marked &= block[i] != 0
        for i in range(0 if marked else block.size):
            if block[i] == 0:
                return start + i
    return count
