"""The description of each argument that several public functions share."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import TypeVar

F = TypeVar("F", bound=Callable[..., object])

_SHARED = {
    "order": 'The number of atoms, a list of them, or text such as "2:5". The default is 3.',
    "topology": 'In place of `order`: notation such as "o(o)-o", a name such as "crossed-2", a product such as '
    '"(A)(G)(D)", a Topology, or a list of these.',
    "rules": "The path of a rule file, whose names replace the built-in ones. Where topologies are selected and "
    "neither `order` nor `topology` is given, its products are the selection.",
    "max_order": "The limit on `order`, in atoms.",
    "kind": 'Only "ladder" or only "crossed" diagrams.',
    "elastic": "True for only the elastic diagrams, False for only the inelastic ones.",
    "boxes": "Only diagrams with this number of boxes.",
    "max_power": "Only diagrams whose `leading_power` of the Rabi frequency is at most this.",
    "merge": "Keep one of the diagrams that differ by a tree automorphism. Its `symmetry_factor` counts them.",
    "where": "A function of a Diagram. Only diagrams for which it is true are kept.",
    "limit": "Stop after this many diagrams.",
    "top": "Keep so many diagrams, those with the greatest contribution first. It needs `rabi` or `saturation`.",
    "rabi": "The Rabi frequency over gamma, which is HALF the decay rate Gamma. As text, every frequency may have a "
    'unit: "2gamma", "1Gamma", or with `linewidth` "6 MHz" (Hz to THz, ordinary and not angular). A list gives each '
    "atom its own value.",
    "saturation": "In place of `rabi`: s = rabi² / (2 (1 + detuning²)), which has no unit.",
    "detuning": "The laser's frequency minus the atom's, over gamma or with a unit. A list gives each atom its own.",
    "nu": "The detected frequency minus the laser's, over gamma or with a unit: a number, a list, or text such as "
    '"-5:5:101" (start:stop:count). The default grid covers the sidebands, and resolves every line.',
    "transition": 'The angular momenta of the ground and the excited level, such as "0-1", "1/2-3/2" or (3, 4). '
    "Without it atoms have two levels.",
    "channel": 'The polarisations, for a `transition`: "h-par" (the default), "h-perp", "lin-par", "lin-perp", or the '
    "Jones vectors of the laser and of the detector.",
    "larmor": "A magnetic field along the laser, for a `transition`: the shift per unit of m in the ground and in the "
    "excited level, each over gamma or with a unit.",
    "link": "For a `transition`: one direction (x, y, z) for all links, in place of the average over each. The laser "
    "runs along z.",
    "linewidth": 'The FULL width Gamma/2π, as text with a unit such as "32MHz" or as a number in Hz. Frequencies in Hz '
    "need it, and plots then use them. Results stay in units of gamma. It replaces that of an `atom`.",
    "atom": '"Rb85", "Rb87", "Cs133", "Sr88", or the path of a file. It stands for its closed line, and gives the '
    "`transition` and the `linewidth`.",
    "field": 'With an `atom`, in place of `larmor`: the magnetic field, such as "43G" or "4.3mT", or in gauss.',
    "field_direction": "In a medium: the direction (x, y, z) of the field. The default is z, along the laser.",
    "populations": "In a medium: those of the ground level, by ascending m along the field. They need not sum to 1.",
    "seed": "That of the random numbers of photon paths. The default is 0.",
    "scheme": 'An atom of your own: a Scheme, the path of a scheme file, or one of the shipped "dephased", "pumped", '
    '"lambda" and "cascade".',
    "dephasing": "For two levels: a further damping of the coherence, over gamma or with a unit. It adds to the half "
    "width of the line.",
    "pump": "For two levels: the rate of an incoherent pump, over gamma or with a unit. Above 2 it inverts the atom.",
    "method": '"contraction", "diagrams" (the sum of all diagrams) or "master" (the master equation).',
    "rtol": "The relative tolerance, between 0 and 1.",
    "aspect": "The cloud's rms length along the laser over its rms radius σ across it. The default is 1.",
    "waist": "The laser's 1/e² radius in σ, or with `radius` as a length. The default is a plane wave.",
    "radius": 'σ, as text with a unit such as "0.65mm", as a quantity of pint or astropy, or as a number in metres.',
    "wavelength": "In the same forms. With it and `radius`, angles may be in mrad, as tables and plots show them. "
    "It replaces that of an `atom`.",
    "resolution": "The full width at half maximum of the detector's blur, as an angle. It changes the "
    "cone and its peak, `blurred_enhancement`, and not `enhancement`.",
    "jobs": "The number of local processes. The default is one for each core.",
    "progress": "A function that is called with (what, done, total) as the work goes on.",
}
_OF_MEDIA = {
    "rabi": "The incident laser's Rabi frequency on its axis over gamma, which is HALF the decay rate Gamma. As "
    'text, every frequency may have a unit: "2gamma", "1Gamma", or with `linewidth` "6 MHz".',
    "saturation": "In place of `rabi`: s = rabi² / (2 (1 + detuning²)). 0 is the exact limit of weak light.",
    "detuning": "The laser's frequency minus the atom's, over gamma or with a unit.",
    "transition": _SHARED["transition"] + " In weak light the ground levels have equal populations unless others are "
    "given, unlike in `spectrum`, whose atoms are pumped to their steady state.",
    "larmor": "A magnetic field, for a `transition`: the shift per unit of m in the ground and in the excited level, "
    "each over gamma or with a unit.",
    "atom": '"Rb85", "Rb87", "Cs133", "Sr88", or the path of a file. It gives the levels, the linewidth, the '
    "wavelength and the mass. Above saturation 0 it stands for its closed line.",
    "doppler": "The atoms move: the rms of k·v along one axis, over gamma or with a unit.",
    "temperature": 'With an `atom`, in place of `doppler`: text such as "100uK", a quantity, or a number in kelvin.',
    "azimuth": 'A cut through the cone, from x towards y, in radians or as "90deg". Angles may then be negative. A '
    "linear laser is polarised along x. The default is the mean over all cuts.",
    "method": '"transport" (the transport equations) or "paths" (Monte Carlo, for weak light). The default is '
    "transport wherever it serves.",
    "link": "Refused: a medium has links in every direction.",
    **dict.fromkeys(("scheme", "dephasing", "pump"), "Refused: a medium has the paper's atoms or a `transition`."),
    "rtol": "The tolerance: relative to the ladder total for intensities, and to the ladder's peak for spectra.",
    "output": "A path or a list of paths to write: .json, .csv, .nc, or a plot as .png, .svg or .pdf.",
}

_ARGS = re.compile(r"(?m)^Args:\n((?:    .*\n)*)")
_ENTRY = re.compile(r"(?m)^    (\w+): (.*(?:\n {8}.*)*)")


def with_shared_arguments(function: F, shared: dict[str, str] = _SHARED) -> F:
    """Complete the Args section of a docstring with the shared arguments that it does not describe itself."""
    if section := _ARGS.search(text := inspect.getdoc(function) or ""):  # `python -OO` keeps no docstrings.
        known = shared | {name: " ".join(words.split()) for name, words in _ENTRY.findall(section[1])}
        entries = [f"    {name}: {known[name]}" for name in inspect.signature(function).parameters if name in known]
        lines = "".join(
            textwrap.fill(entry, 100, subsequent_indent=" " * 8, break_on_hyphens=False) + "\n" for entry in entries
        )
        function.__doc__ = text[: section.start(1)] + lines + text[section.end(1) :]
    return function


def with_medium_arguments(function: F) -> F:
    return with_shared_arguments(function, _SHARED | _OF_MEDIA)
