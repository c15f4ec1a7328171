"""A random medium that is solved with no diagram and no transport equation: atoms in a guide of many channels.

Every atom meets every channel with a random phase. With `channels` each way, the thickness is 2 atoms/channels, and for
many atoms the guide is a slab with only the directions mu = ±1. Its errors fall as 1/atoms. The dipoles obey

    dσ/dt = (i detuning - 1) σ + (i/2) (1 - 2 σ†σ) (rabi phases[:, laser] + coupling σ)

Results are bistatic coefficients, as (ladder, crossed) on the last axis.
"""

import numpy as np


class Guide:
    def __init__(self, random, atoms, thickness, detuning):
        self.channels, self.detuning = round(2 * atoms / thickness), detuning
        self.phases = np.exp(2j * np.pi * random.random((atoms, self.channels)))
        downstream = np.tril(self.phases @ self.phases.conj().T, -1) * 2j / self.channels
        self.coupling = downstream + downstream.T

    def ladder_and_crossed(self, intensities):
        """From the matrix of |field|² by detector and laser. Its diagonal is the backward direction."""
        backward = np.eye(self.channels, dtype=bool)
        ladder = intensities[~backward].mean()
        return 8 / self.channels * np.array([ladder, intensities[backward].mean() - ladder])

    def two_photons(self, frequencies):
        """The exact terms of first order in s: the elastic light, and then the spectrum at each frequency.

        Two photons scatter as if alone, but for a source on each atom that keeps it from holding both.
        """
        one = np.eye(len(self.phases))
        motion = (1j * self.detuning - 1) * one + 0.5j * self.coupling
        rates, modes = np.linalg.eig(motion)
        shares = np.einsum("ja,ak->jka", modes, np.linalg.inv(modes)).reshape(-1, len(one))
        pair_on_one_atom = np.einsum("na,na->n", shares @ (1 / np.add.outer(rates, rates)), shares).reshape(one.shape)

        def green(frequency):
            return np.linalg.inv(-1j * frequency * one - motion)

        dipoles = 0.5j * green(0) @ self.phases
        sources = -np.linalg.solve(pair_on_one_atom, dipoles**2)
        linear, cubic = self.phases.T @ dipoles, -self.phases.T @ green(0) @ (dipoles.conj() * sources)
        terms = [2 * (linear.conj() * cubic).real]
        for frequency in frequencies:
            # One photon is detected, and its partner leaves in any channel.
            partner, detected = green(-frequency), self.phases.T @ green(frequency)
            leaving = -partner.conj().T @ (motion + motion.conj().T) @ partner
            pairs = detected[:, None] * sources.T
            terms.append(np.einsum("dlj,dlj->dl", pairs.conj() @ leaving, pairs).real / (2 * np.pi))
        return 2 * (1 + self.detuning**2) * np.array([self.ladder_and_crossed(term) for term in terms])

    def classical_dipoles(self, saturation):
        """Saturable dipoles without fluctuations, which have circles and no boxes."""
        saturating = 2 * (1 + self.detuning**2)
        rabi, dipoles = np.sqrt(saturation * saturating), 0 * self.phases
        for _ in range(5000):
            field = rabi * self.phases + self.coupling @ dipoles
            steady = 0.5j * field / (1 - 1j * self.detuning) / (1 + abs(field) ** 2 / saturating)
            if abs(steady - dipoles).max() < 1e-5:
                return self.ladder_and_crossed(abs(self.phases.T @ steady / rabi) ** 2)
            dipoles = (dipoles + steady) / 2
        raise AssertionError("the dipoles did not settle")


def many_atoms(measure, thickness, detuning, atoms, samples):
    """The mean of `measure(guide)` and its standard error, extrapolated from `atoms` and twice as many."""
    random = np.random.default_rng(12)
    few, more = (
        np.array([measure(Guide(random, number, thickness, detuning)) for _ in range(samples)])
        for number in (atoms, 2 * atoms)
    )
    return 2 * more.mean(axis=0) - few.mean(axis=0), np.sqrt((4 * more.var(axis=0) + few.var(axis=0)) / (samples - 1))
