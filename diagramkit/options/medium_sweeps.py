"""The options of a sweep of slabs or clouds are read here into a plan of tasks."""

from diagramkit.errors import InputError
from diagramkit.medium.requests import SHAPES
from diagramkit.medium.sweeps import media_plan
from diagramkit.options.commands import NO_SCHEME_IN_MEDIA, NOT_IN_MEDIA, SweepOptions
from diagramkit.options.declaration import because
from diagramkit.options.geometry import angles_in_q
from diagramkit.options.groups import CloudShape, Filters, OrderLimit, Selection, TimeLimit
from diagramkit.options.media import checked_requests, read_medium, read_solving
from diagramkit.options.settings import Settings
from diagramkit.options.sweeps import check_size, count_points
from diagramkit.parallel.sweeps import Plan
from diagramkit.parsing.arguments import word
from diagramkit.results.slabs import SLAB


def plan_for_media(options: SweepOptions) -> tuple[Settings, Plan]:
    """Return the laser and the atoms of a sweep of media, and its tasks."""
    options.refuse(NOT_IN_MEDIA | {"vary": NO_SCHEME_IN_MEDIA})
    kind = SLAB if options.shape is None else SHAPES[word("shape", options.shape, SHAPES)]
    all_orders = f"a {kind.name} sums all orders. Leave out this or the thickness."
    options.refuse(because(all_orders, Selection, OrderLimit, TimeLimit))
    options.refuse(
        because(f"a {kind.name} sums all diagrams without listing them. Leave out this or the thickness.", Filters)
    )
    if options.totals:
        raise InputError(f"totals: {all_orders}")
    if kind is SLAB:
        options.refuse(because("only a cloud has it. Give `shape='cloud'`.", CloudShape))
    medium = read_medium(kind, options)
    angles = [] if options.angle is None else angles_in_q("angle", options.angle, medium.geometry.mrad)
    points = count_points(medium.settings, medium.grids)
    experiments = medium.settings.points(spectra=options.spectra)
    check_size(2 * points * (len(experiments[0].nu) + len(angles) + 16))
    requests = checked_requests(medium, experiments, angles, read_solving(options))
    return medium.settings, media_plan(medium.grids, requests)
