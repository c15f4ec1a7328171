"""Tests an approximation for triple scattering by stating it as a rule, and draws own-rule.png."""

from pathlib import Path

import matplotlib.pyplot as plt

import diagramkit as dk

RULE = """
format_version = 3

[rules.no-box-feeds-a-box]
nodes = { a = "box", b = "box" }
arrows = ["a -> b"]
"""
rules = Path("boxes.toml")
rules.write_text(RULE, encoding="utf-8")

for total in dk.count(order=3, rules=rules, totals=True):
    dropped = total.forbidden_by["no-box-feeds-a-box"]
    print(f"The rule drops {dropped} {total.kind} diagrams, and keeps {total.allowed}.")

figure, (left, *panels) = plt.subplots(1, 3, figsize=(14, 4.2), layout="constrained")
dk.diagram("(a2)(g9)(d1)", rules=rules).plot(left)
left.set_title("A diagram that the rule forbids")

print("rabi  share of the inelastic ladder light that is kept")
for rabi, axes in zip((0.2, 2), panels, strict=True):
    whole = dk.spectrum(order=3, rabi=rabi, nu="-5:5:101")
    part = dk.spectrum(order=3, rabi=rabi, nu="-5:5:101", rules=rules)
    print(f"{rabi:4}  {part.ladder.inelastic / whole.ladder.inelastic:.2f}")
    for light, style, which in ((whole, "-", "all diagrams"), (part, "--", "under the rule")):
        axes.plot(light.nu, light.ladder.spectrum, style, color="C0", label=f"ladder, {which}")
        axes.plot(light.nu, light.crossed.spectrum, style, color="C1", label=f"crossed, {which}")
    axes.set(title=f"Ω = {rabi}γ", xlabel="ν / γ", ylabel="inelastic spectrum of order 3")
panels[0].legend(fontsize="small")
figure.savefig("own-rule.png", dpi=100)
