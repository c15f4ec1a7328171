"""This module predicts the cost of the totals of an order, and cuts their work into tasks.

No result depends on the workers.
"""

import warnings

from diagramkit.errors import DiagramkitWarning, LimitError, rounded
from diagramkit.evaluate.methods.contraction.links import Link
from diagramkit.evaluate.methods.contraction.sites import Site
from diagramkit.evaluate.methods.contraction.summed.branches import stages_within
from diagramkit.evaluate.methods.contraction.summed.sites import SummedSite
from diagramkit.evaluate.methods.limits import LONG_WAIT, time_refusal

MOST_ENTRIES = 100_000_000
"""One state may hold so many numbers."""

_PER_ENTRY = 7e-8
"""It takes so many seconds to solve for one number of a state."""
_SOLUTIONS_PER_ROW, _BYTES_PER_ENTRY = 13, 120
"""An order takes so many solutions of its largest state for each row of the grid, and a task so many bytes per number.
"""
_BUILDING = 12
"""To set up a site takes as long as so many solutions."""
WORTH_SHARING = 1
"""Work of so many seconds is shared among the workers."""


def largest_state(site: SummedSite, order: int) -> int:
    """Count the numbers in the largest state, if larger trees add no modes to those of this `site`.

    They soon add only few.
    """
    stages = [stages_within(site.modes, budget) for budget in range(order)]
    # An end of a spine has about the modes of a tree of its size, for one order of its two arrows.
    ends = [1 + sum(mode.price <= atoms for mode in site.modes) // 2 for atoms in range(order)]
    meetings = (stages[order - 1 - a - b] * ends[a] * ends[b] for a in range(order) for b in range(order - a))
    return site.atom.size * max(meetings)


def check_size(site: SummedSite, order: int) -> None:
    """Refuse totals whose largest state would not fit in memory."""
    if (entries := largest_state(site, order)) > MOST_ENTRIES:
        raise LimitError(
            f"order: at these parameters the totals of order {order} would need memory for at least {rounded(entries)} "
            f"numbers in one state, past the limit of {MOST_ENTRIES:,}. Lower `order`, or ask for a `topology` alone."
        )


def check_time(site: SummedSite, order: int, rows: int, max_time: float | None) -> None:
    """Refuse totals that are predicted to take longer than `max_time`. Without one, warn of a long wait."""
    entries = largest_state(site, order)
    seconds = _PER_ENTRY * _SOLUTIONS_PER_ROW * entries * rows
    if max_time is not None and seconds > max_time:
        subject = f"order: at these parameters the totals of order {order}"
        raise time_refusal(subject, seconds, max_time, "The cost grows severalfold with each order.")
    if max_time is None and seconds > LONG_WAIT:
        hours, gigabytes = seconds / 3600, _BYTES_PER_ENTRY * entries / 1e9
        text = f"will take about {hours:.0f} h on one core, and {gigabytes:.0f} GB for each of the `jobs`"
        warnings.warn(f"the totals of order {order} {text}.", DiagramkitWarning, stacklevel=2)


def step_seconds(site: Site, left: Link, samples: int) -> float:
    return _PER_ENTRY * site.entries * left.size * samples


def tree_tasks(site: Site, samples: int) -> int:
    """Return into how many tasks the samples of a summed tree are cut."""
    return _tasks(_PER_ENTRY * site.entries * len(site.atom.polarisations), _BUILDING, samples)


def step_tasks(site: Site, left: Link, repeated: int, samples: int) -> int:
    """Return into how many tasks a step is cut, if each makes `repeated` solutions beside its share of `samples`."""
    return _tasks(step_seconds(site, left, 1), _BUILDING / left.size + repeated, samples)


def _tasks(each: float, repeated: float, samples: int) -> int:
    """Return a number of tasks, which is a power of two. Past two tasks, what they repeat has to stay a small part."""
    if each * samples < WORTH_SHARING or samples < 2 * repeated:
        return 1
    return 1 << max(1, int(samples / (8 * repeated)).bit_length() - 1)
