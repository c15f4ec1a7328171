"""Explores scattering by four atoms, which the paper does not treat, and draws new-order.png."""

import matplotlib.pyplot as plt

import diagramkit as dk

light = dk.spectrum(order=4, rabi=2, nu="-6:6:121")

print(f"{'topology':<12}{'kind':<9}{'diagrams':>8}{'inelastic light':>17}")
for count, part in zip(dk.count(order=4), light.topologies, strict=True):
    print(f"{count.topology:<12}{count.kind:<9}{count.allowed:>8}{part.inelastic:>17.3e}")

strongest = max((part for part in light.topologies if part.kind == "crossed"), key=lambda part: abs(part.inelastic))
diagram = next(dk.diagrams(topology=strongest.topology, boxes=2))

check = dk.verify(topology=strongest.topology, rabi=2)
print(f"The master equation agrees on {strongest.topology}: {check.ok}")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
diagram.plot(left)
light.plot(right)
figure.savefig("new-order.png", dpi=110)
