"""These functions sum all orders of scattering in a slab or in a Gaussian cloud."""

from typing import Any, cast

from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.medium.verdict import judge
from diagramkit.options.commands import CloudOptions, Media, SlabOptions
from diagramkit.options.media import read_one_request
from diagramkit.options.running import read_workers
from diagramkit.options.signatures import takes
from diagramkit.parsing.arguments import optional_paths
from diagramkit.results.clouds import CLOUD, Cloud
from diagramkit.results.kinds import ResultKind
from diagramkit.results.slabs import SLAB, Slab


@takes(SlabOptions)
def slab(options: SlabOptions) -> Slab:
    """Compute the light that a dilute slab of atoms sends back, summed over all orders.

    A plane wave enters along the normal. At the angle q from the backward direction a detector sees L + C(q): the
    ladder and the crossed light, each an elastic peak and an inelastic spectrum. The enhancement is 1 + C(q)/L.

    Returns:
        A Slab. `ladder.spectrum` and `crossed.spectrum` have an entry for each `nu`, `cone` for each angle, and
        `profile` for each of its depths. Photon paths give `orders` in place of a profile.

    Raises:
        LimitError: The slab is past the range of the solver.
        ToleranceError: The result missed `rtol`. It is the error's `result`, and no file is written. Where atoms
            amplify or nearly do, the cut of flat flights sets a least `rtol`, which the message names.

    Example:
        >>> light = dk.slab(2, saturation=0, angle=[0, 1], rtol=1e-4)
        >>> round(light.enhancement, 3), round(light.reflected, 3), light.cone.crossed.shape
        (1.733, 0.518, (2,))
    """
    return cast(Slab, _medium(SLAB, options))


@takes(CloudOptions)
def cloud(options: CloudOptions) -> Cloud:
    """Compute the light that a dilute Gaussian cloud of atoms sends back, summed over all orders.

    The density goes as exp(-(x² + y²)/2σ² - z²/2(aspect σ)²), and the laser runs along z. At the angle q = kσθ from the
    backward direction a detector sees L + C(q), along a cut or in the mean over all cuts. The enhancement
    is 1 + C(q)/L.

    Returns:
        A Cloud. `ladder.spectrum` and `crossed.spectrum` have an entry for each `nu`, `cone` for each angle, and
        `profile` for each of its places. Photon paths give `orders` in place of a profile. Its angles are q,
        whatever unit they were given in.

    Raises:
        LimitError: The cloud is past the range of the solver, or is too small or too dense for the theory.
        ToleranceError: The result missed `rtol`. It is the error's `result`, and no file is written.

    Example:
        >>> light = dk.cloud(1, saturation=0, transition="0-1", radius="0.65mm", wavelength="461nm", angle="0,1mrad")
        >>> round(light.enhancement, 2), (light.cone.angle * light.mrad).round(6).tolist()
        (2.0, [0.0, 1.0])
    """
    return cast(Cloud, _medium(CLOUD, options))


def _medium(kind: ResultKind, options: Media) -> Any:
    """Solve one medium, and write it if it has converged."""
    request = read_one_request(kind, options)
    outputs = [check_result_output(path)[0] for path in optional_paths(options.output)]
    with read_workers(options) as workers:
        result = request.run(workers)
    judge(result, "".join(f" {path} was not written." for path in outputs))
    for path in outputs:
        write_result(result, path)
    return result
