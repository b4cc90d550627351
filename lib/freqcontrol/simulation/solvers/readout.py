"""The fast integrator's outputs, which may fall anywhere within its steps."""

import numpy as np

from ...model.validation import Array
from .collocation import Step

OUTPUTS_PER_STEP = 32
OUTPUTS_AT_ONCE = 768  # uneven outputs take memory for this many times their steps


def record(
    step: Step, starts: Array, amounts: Array, w: Array, t: Array, rounding: float, target: Array
) -> None:
    """Fill `target` with the outputs at the times `t`, from steps that begin at `starts`.

    Every step is evaluated at each offset that any of them needs. With evenly spaced outputs they
    all need the same ones, and nothing is wasted.
    """
    modes = step.modes
    for first in range(0, len(t), OUTPUTS_AT_ONCE):
        times, part = t[first : first + OUTPUTS_AT_ONCE], target[:, first : first + OUTPUTS_AT_ONCE]
        owner = np.maximum(starts.searchsorted(times + 2 * rounding, side="right") - 1, 0)
        offsets, steps = np.maximum(times - starts[owner], 0), int(owner[-1] - owner[0]) + 1
        columns = amounts[:, :, owner[0] : owner[-1] + 1].reshape(*amounts.shape[:2], -1)
        z = np.empty((len(columns) + 1, len(times), part.shape[2]))
        if steps > 1:
            distinct = np.sort(np.append(offsets, step.length))  # the last output may need it too
            distinct = distinct[np.concatenate([[True], distinct[1:] - distinct[:-1] > rounding])]
            wanted = (distinct.searchsorted(offsets, side="right") - 1) * steps + owner - owner[0]
            every = step.within(distinct)(columns).reshape(len(columns), -1, part.shape[2])
            every.take(wanted, axis=1, out=z[:-1], mode="clip")
        else:
            step.within(offsets)(columns, out=z[:-1])
        z[-1] = 1
        if part[0].flags.c_contiguous:  # it is, unless the runs come in several batches
            np.matmul(modes.to_outputs, z.reshape(len(z), -1), out=part.reshape(len(part), -1))
        else:
            np.matmul(modes.to_outputs, z.swapaxes(0, 1), out=part.swapaxes(0, 1))
        if modes.feedthrough is not None:
            part += np.tensordot(modes.feedthrough, w, 1)[:, owner]
