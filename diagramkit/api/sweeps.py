"""This function sweeps the laser, the numbers of a scheme, and the thickness and the shape of a medium."""

from contextlib import ExitStack
from typing import Any, Literal

from diagramkit.api.orders import request_of
from diagramkit.errors import ToleranceError
from diagramkit.export.results.checkpoint import Checkpoint
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.export.setups import stored_setup
from diagramkit.medium.verdict import judge
from diagramkit.options.commands import SweepOptions
from diagramkit.options.declaration import inherited
from diagramkit.options.settings import Settings
from diagramkit.options.signatures import in_cases, takes
from diagramkit.options.sweeps import check_where_to_run, open_workers, plan_for_spectra, settings_for_spectra
from diagramkit.options.types import Numbers
from diagramkit.parallel.sweeps import Plan, run_sweep
from diagramkit.parsing.arguments import optional_paths
from diagramkit.results import CloudSweep, SlabSweep, Sweep
from diagramkit.results.spectra import missed

_MARKED = " Such points are marked in the result."


class _OfSpectra(SweepOptions):
    thickness: None = inherited(default=None)


class _OfSlabs(SweepOptions):
    thickness: Numbers = inherited()
    shape: Literal["slab"] | None = inherited(default=None)


class _OfClouds(SweepOptions):
    thickness: Numbers = inherited()
    shape: Literal["cloud"] = inherited()


@in_cases((_OfSpectra, Sweep), (_OfSlabs, SlabSweep), (_OfClouds, CloudSweep))
@takes(SweepOptions)
def sweep(options: SweepOptions) -> Sweep | SlabSweep | CloudSweep:
    """Compute intensities and enhancement factors for every pair of `rabi` (or `saturation`) and `detuning`.

    A grid is a number, a list, or text: "0,1,2", "0:4:21" (start:stop:count) or "0.01:100:9:log".
    Filters and rules give the sum of the diagrams that are left, as in `spectrum`.

    Returns:
        A Sweep. Its `points` hold a Spectrum for each pair, with the detuning running fastest. With `thickness` it is a
        SlabSweep or a CloudSweep, whose points have no profiles. Any other grid with several values adds one of the
        result's `axes` in front. Orders cannot be added, so with several the totals and the enhancement are those of
        each entry of `by_order`.

    Raises:
        ToleranceError: Points missed `rtol`. The sweep is written with them marked, and is the error's `result`.

    Example:
        >>> scan = dk.sweep(2, rabi=[0.01, 0.02], detuning=0, jobs=1)
        >>> [round(point.enhancement, 2) for point in scan.points]
        [2.0, 2.0]
    """
    if options.thickness is not None:
        from diagramkit.options.medium_sweeps import plan_for_media  # Late, because spectra do without scipy.

        media: SlabSweep | CloudSweep = _run(options, *plan_for_media(options))
        judge(media, _MARKED)
        return media
    settings = settings_for_spectra(options)
    spectra: Sweep = _run(options, settings, plan_for_spectra(options, settings, request_of(options, settings.setup)))
    if not spectra.converged:
        parts = [part for point in spectra.points for part in point.parts]
        raise ToleranceError(missed(parts, spectra.points[0].rtol) + _MARKED, spectra)
    return spectra


def _run(options: SweepOptions, settings: Settings, plan: Plan) -> Any:
    """Resume a plan or start it, and write its result."""
    check_where_to_run(options)
    outputs = [check_result_output(path)[0] for path in optional_paths(options.output)]
    laser = {settings.drive: list(settings.values), "detuning": list(settings.detuning)}
    checkpoint = Checkpoint(outputs[0], plan.identity | laser | stored_setup(settings.setup)) if outputs else None
    finished = checkpoint.finished() if checkpoint else {}
    with ExitStack() as stack:
        workers = open_workers(options, stack)
        outcomes = run_sweep(plan, workers, finished, checkpoint.keep if checkpoint else lambda *_: None)
    result = plan.assemble(outcomes, drive=settings.drive, values=settings.values, detuning=settings.detuning)
    for path in outputs:
        write_result(result, path)
    if checkpoint:
        checkpoint.remove()
    return result
