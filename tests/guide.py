"""A random medium that is solved with no diagram and no transport equation: atoms in a guide of many channels.

Every atom meets every channel with a random phase. For many atoms the guide is a slab with only a few directions, and
its errors fall as 1/atoms. Scalar light has the directions mu = ±1. Polarised light meets 0-1 atoms, and has the six
axes of an icosahedron, of which the five oblique ones have half as many channels: their mu is 1/2. The dipoles obey

    dσ/dt = (i detuning - 1) σ + (i/2) (1 - 2 σ†σ) (rabi phases[:, laser] + coupling σ)

or its form for three excited states. Results are bistatic coefficients, as (ladder, crossed) on the last axis.
`python tests/guide.py` repeats the long runs of tests/data/guide.json, which takes some minutes.
"""

import json

import numpy as np

COSINES, MU = np.array([1, 5**-0.5]), np.array([1, 0.5])
AZIMUTHS = 0.4 * np.pi * np.arange(5)
_PLUS = np.array([1, 1j, 0]) / np.sqrt(2)
POLARISATIONS = {
    None: ([1], [1]),
    "h-par": (_PLUS, _PLUS.conj()),
    "h-perp": (_PLUS, _PLUS),
    "lin-par": ([1, 0, 0], [1, 0, 0]),
    "lin-perp": ([1, 0, 0], [0, 1, 0]),
}


class Guide:
    def __init__(self, random, atoms, thickness, detuning, channels):
        """`channels` are those of polarisation, and [None] for scalar light."""
        self.atoms, self.detuning, self.size = atoms, detuning, len(POLARISATIONS[channels[0]][0])
        if self.size == 1:
            bundles = [(2 * atoms / thickness, 2 * np.eye(1))]
        else:
            oblique = [(2 * np.cos(azimuth), 2 * np.sin(azimuth), 1) / np.sqrt(5) for azimuth in AZIMUTHS]
            axes = [(MU[0], np.array([0, 0, 1])), *((MU[1], axis) for axis in oblique)]
            bundles = [(atoms * mu / 2 / thickness, (np.eye(3) - np.outer(n, n)) / 2) for mu, n in axes]
        phases = [np.exp(2j * np.pi * random.random((atoms, round(modes)))) for modes, _ in bundles]
        downstream = sum(
            np.kron(np.tril(own @ own.conj().T, -1) * 1j / own.shape[1], across)
            for own, (_, across) in zip(phases, bundles, strict=True)
        )
        self.coupling, self.scale = downstream + downstream.T, (4 if self.size == 1 else 6) * thickness / atoms
        self.ends = [
            (np.kron(phases[0], np.c_[laser]), np.kron(phases[0], np.c_[detector].conj()).T)
            for laser, detector in map(POLARISATIONS.get, channels)
        ]
        """For each polarisation channel, the matrices from the lasers to the atoms and from those to the detectors."""

    def ladder_and_crossed(self, intensities):
        """From the matrix of |field|² by detector and laser. Its diagonal is the backward direction."""
        backward = np.eye(len(intensities), dtype=bool)
        ladder = intensities[~backward].mean()
        return self.scale * np.array([ladder, intensities[backward].mean() - ladder])

    def two_photons(self, frequencies):
        """The exact terms of first order in s: the elastic light, and then the spectrum at each frequency.

        Two photons scatter as if alone, but for a source on each atom that keeps it from holding both.
        """
        by_atom = (self.atoms, self.size)
        motion = (1j * self.detuning - 1) * np.eye(len(self.coupling)) + 0.5j * self.coupling
        rates, modes = np.linalg.eig(motion)
        inverse = np.linalg.inv(modes)
        left, sizes, right = np.linalg.svd(1 / np.add.outer(rates, rates))
        kept = sizes > 1e-7 * sizes[0]
        one, other = (
            (modes * rows[:, None] @ inverse).reshape(-1, *by_atom, *by_atom)
            for rows in ((left * sizes).T[kept], right[kept])
        )
        pair_on_one_atom = np.einsum("riajc,ribjd->iabjcd", one, other).reshape(self.atoms * self.size**2, -1)
        blocking = -np.linalg.inv(pair_on_one_atom)

        def green(frequency):
            return modes / (-1j * frequency - rates) @ inverse

        at_rest, loss = green(0), -(motion + motion.conj().T)
        # One photon is detected, and its partner leaves in any channel.
        photons = [(green(nu), green(-nu).conj().T @ loss @ green(-nu)) for nu in frequencies]
        results = []
        for lasers, detectors in self.ends:
            dipoles = (0.5j * at_rest @ lasers).reshape(*by_atom, -1)
            pairs = dipoles[:, :, None] * dipoles[:, None]
            sources = (blocking @ pairs.reshape(len(blocking), -1)).reshape(pairs.shape)
            linear = detectors @ dipoles.reshape(lasers.shape)
            cubic = -detectors @ at_rest @ np.einsum("iabl,ibl->ial", sources, dipoles.conj()).reshape(lasers.shape)
            terms = [2 * (linear.conj() * cubic).real]
            for detected, leaving in photons:
                partners = np.einsum("dia,iabl->dlib", (detectors @ detected).reshape(-1, *by_atom), sources)
                partners = partners.reshape(*linear.shape, -1)
                terms.append(((partners.conj() @ leaving) * partners).sum(axis=-1).real / (2 * np.pi))
            results.append([self.ladder_and_crossed(term) for term in terms])
        return 2 * (1 + self.detuning**2) * np.array(results)

    def classical_dipoles(self, saturation):
        """Saturable dipoles without fluctuations, which have circles and no boxes. It is for the first channel."""
        saturating, (lasers, detectors) = 2 * (1 + self.detuning**2), self.ends[0]
        rabi, dipoles = np.sqrt(saturation * saturating), 0 * lasers
        for _ in range(5000):
            field = (rabi * lasers + self.coupling @ dipoles).reshape(self.atoms, self.size, -1)
            intensity = (abs(field) ** 2).sum(axis=1, keepdims=True)
            steady = (0.5j * field / (1 - 1j * self.detuning) / (1 + intensity / saturating)).reshape(lasers.shape)
            if abs(steady - dipoles).max() < 1e-5:
                return self.ladder_and_crossed(abs(detectors @ steady / rabi) ** 2)
            dipoles = (dipoles + steady) / 2
        raise AssertionError("the dipoles did not settle")


def many_atoms(measure, thickness, detuning, atoms, samples, channels=(None,), seed=12):
    """The mean of `measure(guide)` and its standard error, extrapolated from `atoms` and twice as many."""
    random = np.random.default_rng(seed)
    few, more = (
        np.array([measure(Guide(random, number, thickness, detuning, channels)) for _ in range(samples)])
        for number in (atoms, 2 * atoms)
    )
    return 2 * more.mean(axis=0) - few.mean(axis=0), np.sqrt((4 * more.var(axis=0) + few.var(axis=0)) / (samples - 1))


def long_run(*, nu=None, saturation=None, **medium):
    """Two photons at the frequencies `nu`, or else classical dipoles."""
    mean, error = many_atoms(
        lambda guide: guide.two_photons(nu) if nu else guide.classical_dipoles(saturation), **medium
    )
    return medium | {
        "nu": nu,
        "saturation": saturation,
        "mean": mean.round(6).tolist(),
        "error": error.round(6).tolist(),
    }


if __name__ == "__main__":
    two_photons = {"thickness": 1.5, "detuning": 0.5, "nu": [-1.2, 0.0, 0.8, 2.0], "seed": 1}
    rows = [
        long_run(**two_photons, channels=[None], atoms=36, samples=2500),
        long_run(**two_photons, channels=list(POLARISATIONS)[1:], atoms=30, samples=600),
        long_run(thickness=2, detuning=0, saturation=0.15, channels=["h-par"], atoms=48, samples=1000, seed=1),
    ]
    print('{"about": "Written by tests/guide.py.", "rows": [', ",\n".join(map(json.dumps, rows)), "]}", sep="\n")
