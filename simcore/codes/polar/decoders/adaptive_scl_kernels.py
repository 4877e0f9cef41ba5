"""SC and lists in turn, each on the frames that still fail the CRC (Li, Shen and Tse, 2012).

SC alone and one list alone are the two shortest such sequences.
"""

from typing import NamedTuple

import numpy as np

from simcore.codes.parts import Decoding, Extras
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.decoders.dynamic_sc_kernels import bind_sc
from simcore.codes.polar.decoders.scl_kernels import Paths, list_kernel, load_checks, make_paths
from simcore.codes.polar.schedule import new_schedule, plan
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order
from simcore.kernels.indirect import address_of, call
from simcore.kernels.jit import kernel
from simcore.kernels.simd.memory import LANES, float_buffer
from simcore.kernels.sliced import EVERY_FRAME, failed_checks, new_words


class Lists(NamedTuple):
    paths: Paths
    kernels: Array  # Rows of (list size, address of its kernel), tried in turn.
    information: Array  # These three are as in `PolarCode`.
    checks: Array
    varying: bool
    after_sc: bool
    last_sizes: Array  # Of the last list that each frame tried.


def lists_in_turn(
    code: PolarCode, sizes: list[int], exact: bool, tries: int | None, keep: bool
) -> Decoding:
    """`sizes` rise, and 1 stands for SC. A frame's work is the last of them that it tried.

    With `keep`, the LLRs stay as they were.
    """
    rows, codeword, work = float_buffer(2 * code.n), new_words(code.n), np.ones(LANES, np.int64)
    steps = _sc_steps(code, exact, keep or len(sizes) > 1, rows, codeword) if 1 in sizes else []
    if longer := [size for size in sizes if size > 1]:
        paths = make_paths(code.n, longer[-1], len(code.checks), exact, tries, code.dynamic)
        plan(paths.schedule, code.information, 1)
        load_checks(paths, code.checks, 0)
        table = [(s, address_of(list_kernel(s), paths, s, rows, codeword, 0)) for s in longer]
        masks = code.information, code.checks, code.varying
        lists = Lists(paths, np.array(table, np.int64), *masks, 1 in sizes, work)
        steps.append(bind(_run_lists, lists, rows, codeword))
    return Decoding(rows[code.n :], codeword, in_order(*steps), Extras(work=work))


def _sc_steps(
    code: PolarCode, exact: bool, keep: bool, rows: Array, codeword: Array
) -> list[BoundKernel]:
    schedule = new_schedule(code.n, False, exact, code.dynamic)
    plan(schedule, code.information, EVERY_FRAME)
    replan = [bind(plan, schedule, code.information, EVERY_FRAME)] if code.varying else []
    return [*replan, bind_sc(code.dynamic, schedule.steps, exact, keep, rows, codeword)]


@kernel
def _run_lists(lists: Lists, rows: Array, codeword: Array) -> None:
    """After SC, each list takes only the frames whose word so far fails a check."""
    paths, waiting = lists.paths, EVERY_FRAME
    for frame in range(LANES):
        lists.last_sizes[frame] = 1
    for turn in range(len(lists.kernels)):
        size, address = lists.kernels[turn, 0], lists.kernels[turn, 1]
        if lists.after_sc:
            waiting = failed_checks(codeword, lists.checks)
        if not waiting:
            return
        for frame in range(LANES):
            if waiting >> frame & 1:
                if lists.varying:
                    plan(paths.schedule, lists.information, 1 << frame)
                    load_checks(paths, lists.checks, frame)
                call(address, (paths, size, rows, codeword, frame))
                lists.last_sizes[frame] = size
