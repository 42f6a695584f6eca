"""Run a declaration over many contracts, so that a bad one spoils its own result only.

Contracts are grouped by their settings and cut into shares small enough to stay in the processor's
cache from the domain check to the kernel. The cuts do not depend on the number of threads.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.dispatch import memory
from optxl.dispatch.batches import Batch, Findings, Indices, within_domains
from optxl.dispatch.errors import Arguments, Fault, Refusal, require
from optxl.dispatch.kinds import Column
from optxl.dispatch.limits import check_seconds
from optxl.dispatch.reading import Varied
from optxl.dispatch.registry import Function, Unchecked
from optxl.numerics.intervals import all_finite
from optxl.numerics.threads import run_parallel

# A result is worth remembering if it takes this long, and far longer than hashing its arguments.
SLOW_CALL, _SLOW_CONTRACT = 2e-3, 2e-6
_UNCHECKED_CONTRACT = 3e-8  # seconds
# Contracts in a share. One that is checked inside its kernel is read once, and needs no cache.
_LONGEST_SHARE, _LONGEST_UNCHECKED = 32_768, 65_536
# Seconds in a share: enough to hide its Python. A formula or a tree has little of that, a solver
# that picks its method has more, and a function of another pricer has most.
_FORMULA_SHARE, _SOLVER_SHARE, _OUTER_SHARE = 2e-3, 5e-3, 0.03
_SHARES = 32  # of a call with more work than that, so that neighbours can have work in common
_MOST_SHARE_SECONDS = 0.1
_CHAIN = 16  # contracts kept together if they can be, as they may be strikes on one underlying
# Places in a long call, as shares of its length. The golden ratio falls in with no grid's rows.
_SAMPLE = np.sort(np.arange(1024) * (5**0.5 - 1) / 2 % 1)


class Result(NamedTuple):
    values: Column  # a value or a row for each contract; NaN where there is none
    faults: list[Fault]  # a contract's first fault is the one that counts
    doubts: list[Fault]


def evaluate(
    function: Function, arguments: Arguments, count: int, unread: list[Fault], remember: bool
) -> Result:
    """Price `count` contracts, leaving out the `unread`. Raises Refusal for too much work."""
    batch, findings = Batch.of(function, arguments, count), Findings([], [])
    if unread:
        sound = np.ones(count, bool)
        sound[np.concatenate([fault.rows for fault in unread])] = False
        batch = batch.part(np.flatnonzero(sound))
    work = [(group, _seconds(function, group)) for group in batch.groups()]
    seconds = sum(each for _, each in work)
    check_seconds(seconds)
    if function.table and work:
        result = _tabulate(function, work[0][0], findings)
    elif not (remember and seconds >= max(SLOW_CALL, _SLOW_CONTRACT * count)):
        result = _price_all(function, work, count, findings)
    else:
        key = memory.key_of(function.name, function.inner and function.inner.name, count, batch)
        if (result := memory.results.recall(key)) is None:
            result = _price_all(function, work, count, findings)
            rows = sum(fault.rows.nbytes + 500 for fault in result.faults + result.doubts)
            memory.results.keep(key, result, result.values.nbytes + rows)
    return result._replace(faults=unread + result.faults) if unread else result


def values_or_nan(function: Function, arguments: Arguments, moved: str = "") -> Column:
    """For functions of functions: `function` on this thread's share, NaN wherever it refuses.

    If `moved` names an argument, it alone may have left its domain.
    """
    count = max((len(arguments[name]) for name in function.per_contract), default=1)
    values = _empty(function, count)
    _price(function, Batch.of(function, arguments, count), values, moved)
    return values


def subset(function: Function, arguments: Arguments, rows: Indices) -> Arguments:
    """The arguments of some of the contracts."""
    return arguments | {name: arguments[name][rows] for name in function.per_contract}


def one_contract(function: Function, arguments: Arguments, row: int) -> Arguments:
    """One contract's arguments as Python values."""
    found = {}
    for parameter in function.parameters:
        value = arguments[parameter.name]
        if isinstance(value, Varied):
            value = value.values[value.codes[row]]
        elif parameter.kind.per_contract and not isinstance(value, float):
            value = float(value[row])
        found[parameter.name] = value
    return found


def _empty(function: Function, count: int) -> Column:
    return np.empty((count, len(function.columns)) if function.columns else count)


def _unchecked(function: Function, batch: Batch) -> Unchecked | None:
    """The formula that checks its own inputs, if there is one for these contracts."""
    found = function.unchecked
    return found if found and type(batch.rows) is range and batch.all_have(found.only_if) else None


def _seconds(function: Function, group: Batch) -> float:
    """The work in a group, judged from a sample of its legal contracts."""
    count = len(group.rows)
    if _unchecked(function, group):
        return _UNCHECKED_CONTRACT * count
    if not callable(function.cost):
        return function.cost * count
    sample = group if count <= len(_SAMPLE) else group.part((_SAMPLE * count).astype(np.intp))
    legal = within_domains(function, sample, Findings([], []))
    if not len(legal.rows):
        return 0.0
    each = function.seconds(legal.arguments())
    if isinstance(each, np.ndarray):
        each = float(each.sum()) / each.size
    return each * len(legal.rows) / len(sample.rows) * count


def _price_all(
    function: Function, work: list[tuple[Batch, float]], count: int, findings: Findings
) -> Result:
    values, shares = _empty(function, count), []
    for group, seconds in work:
        shares += _shares(function, group, seconds)
        count -= len(group.rows)
    if count:  # some are in no group
        values.fill(np.nan)
    for found in run_parallel(lambda at: _price(function, shares[at], values), len(shares)):
        findings.faults.extend(found.faults)
        findings.doubts.extend(found.doubts)
    return Result(values, *findings)


def _tabulate(function: Function, contract: Batch, findings: Findings) -> Result:
    within_domains(function, contract, findings)
    try:
        table, doubts = function.compute(**contract.arguments())
        require(not np.isinf(table).any(), function.unsolved.argument, function.unsolved.rule)
    except Refusal as refusal:
        contract.without(refusal, findings)
        return Result(np.full(1, np.nan), *findings)
    for doubt in doubts:
        contract.note(doubt, findings)
    return Result(table[None], *findings)


def _shares(function: Function, group: Batch, seconds: float) -> list[Batch]:
    count = len(group.rows)
    if seconds < _FORMULA_SHARE and count <= _LONGEST_SHARE:
        return [group]
    each = seconds / count + 1e-12
    least = _FORMULA_SHARE if each < _SLOW_CONTRACT or function.slow else _SOLVER_SHARE
    wanted = min(
        max(seconds / _SHARES, _OUTER_SHARE if function.inner else least), _MOST_SHARE_SECONDS
    )
    together = min(_CHAIN, count // 4, _MOST_SHARE_SECONDS / each)
    longest = _LONGEST_UNCHECKED if function.unchecked else _LONGEST_SHARE
    shares = math.ceil(count / int(min(max(wanted / each, together, 1), longest)))
    if shares == 1:
        return [group]
    length = math.ceil(count / (shares + shares % 2))  # equal shares, and as many for two threads
    length += -length % 8 if length > 8 else 0  # whole vectors
    group = group._replace(repeats=group.repeated(length))
    return [group.part(slice(start, start + length)) for start in range(0, count, length)]


def _price(function: Function, share: Batch, values: Column, moved: str = "") -> Findings:
    """Fill in the share's rows of `values`."""
    findings = Findings([], [])
    if unchecked := _unchecked(function, share):
        out, arguments = values[share.selection], share.arguments()
        for name in unchecked.only_if:
            del arguments[name]
        if unchecked.fill(out, **arguments) and all_finite(out):
            return findings
    share = within_domains(function, share, findings, moved)
    while len(share.rows):  # each refusal removes a contract or more
        try:
            found, doubts = function.compute(**share.arguments())
        except Refusal as refusal:
            share = share.without(refusal, findings)
            continue
        for doubt in doubts:
            share.note(doubt, findings)
        values[share.selection] = _solved(function, share, found, findings)
        break
    for fault in findings.faults:
        if not fault.unsolved:
            values[fault.rows] = np.nan
    return findings


def _solved(function: Function, share: Batch, found: Column, findings: Findings) -> Column:
    """`found`, with NaN and a fault for whatever is not finite."""
    if all_finite(found):
        return found
    finite, why = np.isfinite(found), function.unsolved
    whole = np.delete(finite, why.absent, axis=1).all(axis=1) if function.columns else finite
    if not whole.all():
        rows = share.marked(~whole)
        findings.faults.append(Fault(rows, why.argument, why.rule, why.code, unsolved=True))
    return np.where(finite, found, np.nan)
