"""Draws cones.png: the cones of strontium and rubidium in weak light, in the four polarisation channels."""

import matplotlib.pyplot as plt

import diagramkit as dk

ATOMS = {
    "strontium": {"transition": "0-1", "wavelength": "461nm"},
    "rubidium": {"transition": "3-4", "wavelength": "780nm"},
}
CLOUD = {"thickness": 2, "radius": "0.65mm", "saturation": 0, "angle": "0:1mrad:81"}

figure, panels = plt.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
print(f"{'atom':<11}{'channel':<10}{'enhancement':>11}{'width in mrad':>15}")
for axes, (name, atom) in zip(panels, ATOMS.items(), strict=True):
    for index, channel in enumerate(("h-par", "h-perp", "lin-par", "lin-perp")):
        cloud = dk.cloud(**CLOUD, **atom, channel=channel)
        print(f"{name:<11}{channel:<10}{cloud.enhancement:>11.2f}{cloud.cone.width * cloud.mrad:>15.2f}")
        cloud.plot(axes, label=channel, color=f"C{index}")
    axes.set_title(f"{name}, {atom['transition']}")
figure.savefig("cones.png", dpi=110)
