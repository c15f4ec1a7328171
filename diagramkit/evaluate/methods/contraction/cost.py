"""How long a contraction takes: to refuse what would not finish, and to cut the work into tasks.

The time is that of one core of about 3 GHz. It follows from the numbers in a joint state, which has the product
of the stages of the links at an atom, and from how often that state is solved.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from math import ceil, comb, log2, prod

from diagramkit.errors import LimitError, quoted, rounded
from diagramkit.evaluate.methods.contraction.sites import Site
from diagramkit.evaluate.methods.contraction.spines import Spine, meeting_place
from diagramkit.evaluate.methods.contraction.stages import stages_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.equations import AtomEquations

MAX_SECONDS = 1800
"""For one topology."""
MAX_ENTRIES = 20_000_000
"""A joint state of this size takes 320 MB for one frequency, and a step holds a few of them."""

Groups = Sequence[tuple[int, int]]
"""The trees of one atom: the stages of each distinct message, and the number of links that bring it."""

_PER_ENTRY, _PER_SPLIT, _PER_FIT = 7e-8, 3e-7, 7e-4  # seconds
_USUAL_SAMPLES, _USUAL_ROWS = 60, 90
_ADVICE = "The cost grows steeply with the links that meet at one atom. Choose a topology with fewer."


def check_cost(problem: Problem) -> None:
    """Refuse a topology before any work, by the shortest messages that its branches usually have."""
    topology, atom = problem.topology, problem.atoms[0]
    sizes, kinds = [1] * topology.order, [0] * topology.order
    groups: list[Groups] = [()] * topology.order
    numbers: dict[object, int] = {}
    for k in reversed(range(topology.order)):
        children = topology.children[k]
        sizes[k] += sum(sizes[child] for child in children)
        below = Counter((kinds[child], sizes[child]) for child in children)
        kinds[k] = numbers.setdefault((problem.atoms[k], frozenset(below.items())), len(numbers))
        modes = {size: {1: 3, 2: 12}.get(size, 16) for _, size in below}
        groups[k] = [(3 + 2 * len(atom.polarisations) * (1 + modes[size]), links) for (_, size), links in below.items()]
    trees = {kinds[k]: groups[k] for k in range(topology.order) if topology.depths[k] or topology.kind == "ladder"}
    seconds = 2 * sum(tree_seconds(atom, own, _USUAL_SAMPLES) for own in trees.values())
    spine = [(kinds[k], groups[k]) for k in topology.spine]
    seconds += _spine_seconds(atom, spine, _USUAL_ROWS) if len(spine) > 1 else 0
    busiest = max(range(topology.order), key=lambda k: stages_of(groups[k]))
    links = len(topology.inputs[busiest]) - len(topology.children[busiest])
    what = f"topology {quoted(topology.notation)}: atom {busiest + 1} has {links} links, and the contraction"
    _check(what, seconds, max(_entries(atom, own) for own in groups))


def check_tree(site: Site, samples: int) -> None:
    """Refuse a tree whose messages have come out longer than usual."""
    seconds = 2 * tree_seconds(site.atom, site.groups, samples)
    _check("method contraction: at these parameters a tree", seconds, _entries(site.atom, site.groups))


def check_spines(spines: Sequence[Spine], rows: int) -> None:
    for spine in spines:
        entries = max(_entries(site.atom, site.groups) for site in spine)
        _check("method contraction: at these parameters a spine", spine_seconds(spine, rows), entries)


def _check(what: str, seconds: float, entries: int) -> None:
    if seconds > MAX_SECONDS:
        raise LimitError(
            f"{what} would take about {rounded(round(seconds / 60))} minutes on one core, past the limit of "
            f"{MAX_SECONDS // 60}. {_ADVICE}"
        )
    if entries > MAX_ENTRIES:
        raise LimitError(f"{what} would need {rounded(entries)} numbers, past the limit of {MAX_ENTRIES:,}. {_ADVICE}")


def _splits(atom: AtomEquations, groups: Groups) -> int:
    """The terms in a product of two means."""
    more = 2 + 4 * len(atom.polarisations)
    return prod(comb(stages + more + links - 1, links) for stages, links in groups)


def _entries(atom: AtomEquations, groups: Groups) -> int:
    return max(stages_of(groups) * atom.size, 3 * _splits(atom, groups) // 2)


def _solve_seconds(atom: AtomEquations, groups: Groups) -> float:
    """One solution for one frequency. Long cascades have many moves into each stage."""
    moves = sum(min(links, 3) * stages for stages, links in groups) / len(atom.polarisations)
    return _PER_ENTRY * min(stages_of(groups), 10**100) * atom.size * (0.5 + bool(groups) * 0.4 + moves / 120)


def tree_seconds(atom: AtomEquations, groups: Groups, samples: int) -> float:
    setup = _PER_SPLIT * min(_splits(atom, groups), 10**100) * (1 + atom.size * len(atom.polarisations) / 10)
    return setup + _solve_seconds(atom, groups) * samples * len(atom.polarisations)


def spine_seconds(spine: Spine, rows: int) -> float:
    return _spine_seconds(spine[0].atom, [(site, site.groups) for site in spine], rows)


def _spine_seconds(atom: AtomEquations, sites: Sequence[tuple[object, Groups]], rows: int) -> float:
    """`sites` are told apart by their first part. More `rows` than usual mean a finer spectrum, and longer messages."""
    at, strands = meeting_place([stages_of(groups) for _, groups in sites]), len(atom.polarisations)
    fine = max(1, rows / _USUAL_ROWS) ** 0.5
    seconds, sizes = 0.0, []
    for end in (sites[:at], sites[:at:-1]):
        size = 1.0  # The waiting stages of the incoming link. It has twice as many emitted ones.
        for _, run in groupby(end, lambda site: site[0]):
            (_, groups), *more = run
            steps = min(1 + len(more), 2 + 3 * log2(1 + len(more)))
            for _ in range(ceil(steps)):
                seconds += strands * fine * (600 * size * _solve_seconds(atom, groups) + 2 * fine * _PER_FIT)
                size = strands * fine * (5 if size == 1 and not groups else 14)
        sizes.append(size)
    seconds += 7 * prod(sizes) * _solve_seconds(atom, sites[at][1])
    return seconds * rows * max(1.4, len(sites) ** 0.5 / 2)


def tree_tasks(site: Site, samples: int) -> int:
    """Each task repeats the work that does not depend on the sample."""
    setup, whole = (tree_seconds(site.atom, site.groups, number) for number in (2, samples))
    return min(1 + int(whole / max(2, 4 * setup)), samples // 4 or 1)


def spine_tasks(seconds: float, rows: int) -> int:
    """An even number, unless the work is short. It does not depend on the workers, so neither does the result."""
    if seconds < 4 or rows < 16:
        return 1
    # Small tasks spend their time in Python, but a long calculation has to show its progress.
    return 2 * ceil(rows / (2 * (100 if seconds < 60 else 40 if seconds < 1000 else 16)))
