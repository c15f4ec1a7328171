"""This module cuts the work into tasks. That goes by the predicted time alone, so no result depends on the workers."""

from collections.abc import Sequence
from itertools import accumulate

from diagramkit.evaluate.methods.contraction.cost import spine_cost, tree_seconds
from diagramkit.evaluate.methods.contraction.sites import Site
from diagramkit.evaluate.methods.contraction.spines import Spine


def tree_tasks(site: Site, samples: int) -> int:
    """Return into how many tasks the samples of a tree are cut.

    Each repeats the work that does not depend on the sample.
    """
    setup, whole = (tree_seconds(site.atom, site.groups, number) for number in (2, samples))
    return min(1 + int(whole / max(1.2, 2.5 * setup)), samples // 4 or 1)


def spine_tasks(spines: Sequence[Spine], rows: int) -> list[list[Spine]]:
    """Part the spines into groups of about equal time.

    Each group repeats the short ends, so their number grows only as the root of the time.

    Spines that have their largest site in common share much of their work, and mirror images share all of it.
    """
    sites = dict.fromkeys(site for spine in spines for site in spine)
    rank = {site: k for k, site in enumerate(sorted(sites, key=lambda site: -site.stages))}
    mirrors: dict[tuple[int, ...], list[Spine]] = {}
    for spine in spines:
        ranks = [rank[site] for site in spine]
        mirrors.setdefault((min(ranks), *min(ranks, ranks[::-1])), []).append(spine)
    seconds = {key: spine_cost(mirrors[key][0], rows).seconds for key in sorted(mirrors)}
    total = sum(seconds.values())
    groups: list[list[Spine]] = [[] for _ in range(2 * round(total**0.5 / 2) or 1)]
    for (key, duration), end in zip(seconds.items(), accumulate(seconds.values()), strict=True):
        groups[int(len(groups) * (end - duration / 2) / total)] += mirrors[key]
    return [group for group in groups if group]
