"""The figures of docs/reference/performance.md: `make benchmark`, or `make benchmark ONLY="listing chains"`."""

import statistics
import sys
import tempfile
from pathlib import Path

from clouds import clouds, strontium, weak
from drives import drives, order8, totals
from fits import fits, fits_of_paths
from honesty import honesty
from in_process import in_process, slabs_in_process
from level_schemes import random_schemes, schemes
from measuring import measure
from page import time_the_page
from paths import paths
from patterns import of_four_nodes, of_two_nodes
from single_diagrams import diagrams_of_atoms
from slabs import corners, slabs

ROOT = Path(__file__).parents[2]
GRID = ["--rabi", "1.3", "--nu", "-6:6:201"]


def chain(kind, atoms):
    return "-".join("o" * atoms) if kind == "crossed" else "o(" * (atoms - 1) + "o" + ")" * (atoms - 1)


def report(title, seconds, megabytes):
    print(f"{title:58} {seconds:8.2f} s {megabytes:6.0f} MB", flush=True)


def command(title, *arguments):
    """A whole command: the median of three runs, or a single run if it is long."""
    runs = [measure(["-m", "diagramkit", *arguments])]
    runs += [measure(["-m", "diagramkit", *arguments]) for _ in range(2 if runs[0][0] < 5 else 0)]
    seconds = statistics.median(run[0] for run in runs)
    report(title, seconds, max(run[1] for run in runs))
    return seconds


def rate(title, expression, setup="import diagramkit as dk; dk.count()"):
    """An expression that gives a number of diagrams, in a process of its own on one core, imports left out."""
    code = f"{setup}\nimport time\nstart = time.perf_counter()\nprint({expression}, time.perf_counter() - start)"
    _, megabytes, out = measure(["-c", code], {"RAYON_NUM_THREADS": "1"})
    number, seconds = map(float, out.split()[-2:])
    print(f"{title:58} {seconds:8.3f} s {megabytes:6.0f} MB {number:12,.0f} at {number / seconds:,.0f}/s", flush=True)


def listing():
    command("--help", "--help")
    command("count", "count")
    command("count --order 10", "count", "--order", "10")
    for order in ("50", "100"):
        command(f"count --totals --order {order}", "count", "--totals", "--order", order)
    for kind in ("ladder", "crossed"):
        rate(f"count a {kind} chain of 200 atoms", f"len(dk.count(topology={chain(kind, 200)!r}))")
    rate("enumerate order 6", "sum(1 for _ in dk.diagrams(6))")
    rate("enumerate order 6 with labels and integrands", "sum(1 for d in dk.diagrams(6) if d.integrand.text)")
    rate("name the forbidden loops of order 6", "sum(1 for d in dk.diagrams(6, allowed=False) if d.loop)")
    rate("enumerate order 7", "sum(1 for _ in dk.diagrams(7))")
    rate(
        "every tenth of order 7 with labels and integrands",
        "sum(1 for n, d in enumerate(dk.diagrams(7)) if n % 10 == 0 and d.integrand.text)",
    )
    rate(
        "FeynGraph, gg -> gg at two loops",
        "len(fg.generate_diagrams(['g', 'g'], ['g', 'g'], 2))",
        "import feyngraph as fg",
    )


def files():
    with tempfile.TemporaryDirectory() as folder:
        command("catalog --order 6, .jsonl", "catalog", "--order", "6", "-o", f"{folder}/c.jsonl")
        command("catalog --order 4, .html", "catalog", "--order", "4", "-o", f"{folder}/c.html")
        command("reproduce", "reproduce", "-o", folder)


def new_orders():
    command("list --order 20 --max-power 4", "list", "--order", "20", "--max-power", "4")
    command("list --order 12 --max-power 6", "list", "--order", "12", "--max-power", "6")
    command("list the merged star of ten", "list", "--topology", f"o({','.join('o' * 9)})", "--merge")
    command("count --order 10 with all filters", "count", "--order=10", "--merge", "--inelastic", "--max-power=10")
    with tempfile.TemporaryDirectory() as folder:
        command("catalog --order 4 --top 20", "catalog", "--order", "4", "--top", "20", *GRID, "-o", f"{folder}/t.html")
        for order in ("8", "10"):
            command(f"rules --order {order}", "rules", "--order", order, "-o", f"{folder}/r.toml")
            command("count from that file", "count", "--rules", f"{folder}/r.toml")
        five = ["--order", "5", "--rules", f"{folder}/r.toml", "--forbidden"]
        command("catalog --order 5 --forbidden, .html", "catalog", *five, "-o", f"{folder}/five.html")
        time_the_page(Path(folder) / "five.html")


def own_rules():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rules.toml"
        for title, order, texts in (("two", "8", of_two_nodes()), ("four", "6", of_four_nodes(40, seed=7))):
            runs = []
            for text in texts:
                path.write_text(text, "utf-8")
                runs.append(measure(["-m", "diagramkit", "count", "--order", order, "--rules", str(path)]))
            for name, pick in (("median", statistics.median), ("worst", max)):
                seconds, megabytes = (pick(run[k] for run in runs) for k in (0, 1))
                report(f"count --order {order}, {len(runs)} patterns of {title} nodes, {name}", seconds, megabytes)
    predicate = "lambda g: not any(g.nodes[a]['shape'] == g.nodes[b]['shape'] == 'box' for a, b in g.edges())"
    code = f"import diagramkit as dk; dk.count(5, rules=dk.Rule('boxes', {predicate}))"
    report("count order 5 under a predicate", *measure(["-c", code])[:2])
    for arguments in (
        "list --order 4 --strong-drive --top 10",
        "list --order 4 --strong-drive --top 10 --detuning 1/2",
        "list --order 4 --rabi 1.3 --group-by boxes",
        "spectrum --order 4 --boxes 2 --rabi 1.3 --nu -6:6:201",
        "spectrum --order 6 --max-power 4 --rabi 1.3 --nu -6:6:201",
        "formula --order 4 --boxes 4 --detuning 0",
    ):
        command(arguments, *arguments.split())


def single_diagrams():
    """At strong drive on resonance, many diagrams need more digits than floats have."""
    for rabi in ("1.3", "20", "300", "1e4"):
        command(f"show a2 g9 d1, rabi {rabi}", "show", "a2 g9 d1", "--rabi", rabi)
        command(f"list --order 3, rabi {rabi}", "list", "--order", "3", "--rabi", rabi)
        command(f"list --order 4 --top 20, rabi {rabi}", "list", "--order", "4", "--top", "20", "--rabi", rabi)
        with tempfile.TemporaryDirectory() as folder:
            for order in "34":
                arguments = "--order", order, "--rabi", rabi, "-o", f"{folder}/c.json"
                command(f"catalog --order {order}, rabi {rabi}", "catalog", *arguments)


def formulas():
    series = [(3, 4), (8, 4), (20, 4), (4, 6), (6, 8), (3, 16)]
    exact = ["2", "3", "3 --detuning 0 --spectrum", "4 --detuning 0", "4 --detuning 3/2", "4", "5 --detuning 0"]
    for arguments in [*(f"{order} --power {power}" for order, power in series), *exact]:
        command(f"formula --order {arguments}", "formula", "--order", *arguments.split())


def formulas_of_atoms():
    channels = (f"--order 2 --transition 0-1 --channel {name}" for name in ("h-par", "h-perp", "lin-par", "lin-perp"))
    for arguments in (
        *channels,
        "--order 3 --transition 0-1 --detuning 0",
        "--order 3 --transition 0-1",
        "--order 4 --transition 0-1 --power 4",
        "--order 2 --transition 3-4 --detuning 0",
        "--order 3 --transition 3-4 --detuning 0",
        "--order 2 --transition 1-2 --channel lin-par --detuning 0",
        "--order 3 --symbol dephasing --detuning 0",
        "--order 2 --scheme lambda --symbol control.rabi --power 4",
    ):
        command(f"formula {arguments}", "formula", *arguments.split())


def longest_series():
    """Near the limit of half an hour."""
    for order, power in (("3", "30"), ("6", "10")):
        command(f"formula --order {order} --power {power}", "formula", "--order", order, "--power", power)


def orders():
    strong = ["--rabi", "10", "--nu", "-20:20:201"]
    for order in "34567":
        command(f"contraction, order {order}", "spectrum", "--order", order, *GRID)
    command("contraction, order 3, rabi 10", "spectrum", *strong)
    command("diagrams, order 3, rabi 1", "spectrum", "--method", "diagrams", "--rabi", "1", *GRID[2:])
    command("diagrams, order 3, rabi 10", "spectrum", "--method", "diagrams", *strong)
    command("diagrams, order 4", "spectrum", "--method", "diagrams", "--order", "4", *GRID)
    command("master, order 3, 401 frequencies", "spectrum", "--method", "master", *GRID[:3], "-6:6:401")
    command("master, order 4", "spectrum", "--method", "master", "--order", "4", *GRID)
    command("the star of ten atoms", "spectrum", "--topology", f"o({','.join('o' * 9)})", *GRID)
    six = ["spectrum", "--method", "master", "--jobs", "1", "--topology", chain("crossed", 6), *GRID[:3]]
    one, eight = (
        command(f"master, six atoms, one core, {n} frequencies", *six, nu) for n, nu in ((1, "0"), (8, "0:1:8"))
    )
    print(f"master, six atoms, one core: {(eight - one) / 7:.2f} s for each further frequency")


def chains():
    sizes = {"contraction": (2, 3, 4, 5, 6, 10, 20, 50, 100), "diagrams": (2, 3, 4), "master": (2, 3, 4, 5)}
    times = {
        kind: {
            method: {
                n: command(
                    f"{method}, {kind} chain of {n}",
                    "spectrum",
                    "--method",
                    method,
                    "--topology",
                    chain(kind, n),
                    *GRID,
                )
                for n in atoms
            }
            for method, atoms in sizes.items()
        }
        for kind in ("ladder", "crossed")
    }
    plot(times)


def atoms():
    def real(transition, channel, *selection):
        title = f"{transition} {channel} {' '.join(selection)}"
        command(title, "spectrum", "--transition", transition, "--channel", channel, *selection, *GRID)

    for channel in ("h-par", "h-perp", "lin-par", "lin-perp"):
        real("0-1", channel, "--order", "3")
        real("3-4", channel, "--order", "2")
    real("0-1", "h-par", "--order", "4")
    for kind in ("ladder", "crossed"):
        real("0-1", "h-par", "--topology", chain(kind, 10))
    real("3-4", "h-par", "--order", "3")


def pair():
    """QuTiP diagonalises the Liouvillian. From 2-3 on that matrix alone is past 4 GB."""
    for transition in ("0-1", "1/2-3/2", "1-2"):
        seconds, megabytes, _ = measure([Path(__file__).with_name("qutip_pair.py"), transition])
        report(f"QuTiP, a pair of {transition}", seconds, megabytes)
        command(f"{transition} h-par --order 2", "spectrum", "--transition", transition, "--order", "2", *GRID)


def plot(times):
    from matplotlib.figure import Figure

    figure = Figure((9, 3.6), layout="constrained")
    for axes, (kind, own) in zip(figure.subplots(1, 2, sharey=True), times.items(), strict=True):
        for (method, seconds), marker in zip(own.items(), "os^", strict=True):
            axes.loglog(list(seconds), list(seconds.values()), marker=marker, label=method)
        ticks = [2, 3, 4, 6, 10, 20, 50, 100]
        axes.set(title=f"{kind} chain", xlabel="atoms", xticks=ticks, xticklabels=ticks)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    figure.axes[0].set_ylabel("seconds, whole process")
    figure.axes[0].legend(frameon=False)
    figure.savefig(ROOT / "docs" / "pictures" / "scaling.png", dpi=130)


if __name__ == "__main__":
    every = (
        listing,
        files,
        new_orders,
        own_rules,
        single_diagrams,
        diagrams_of_atoms,
        formulas,
        formulas_of_atoms,
        longest_series,
        orders,
        order8,
        totals,
        chains,
        drives,
        in_process,
        atoms,
        pair,
        schemes,
        random_schemes,
    )
    of_media = slabs, corners, slabs_in_process, weak, clouds, strontium, honesty, paths, fits, fits_of_paths
    groups = {group.__name__: group for group in every + of_media}
    for name in sys.argv[1:] or groups:
        groups[name]()
