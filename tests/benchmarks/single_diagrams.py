"""The values of all diagrams of atoms with many levels."""

import tempfile

from measuring import measure

CATALOGS = [
    "--order 2 --transition 3-4 --channel h-par",
    "--order 3 --transition 3-4 --channel h-par",
    "--order 2 --transition 3-4 --channel lin-par",
    "--order 2 --transition 3-4 --channel lin-perp --larmor 0.3,0.4",
    "--order 2 --atom Cs133 --channel lin-perp",
    "--order 4",
    "--order 4 --transition 0-1 --channel h-par",
]


def diagrams_of_atoms():
    with tempfile.TemporaryDirectory() as folder:
        for options in CATALOGS:
            arguments = "catalog", *options.split(), "--rabi", "1.3", "--detuning", "0.6", "-o", f"{folder}/c.json"
            seconds, megabytes, _ = measure(["-m", "diagramkit", *arguments])
            print(f"catalog {options:64} {seconds:8.2f} s {megabytes:6.0f} MB", flush=True)
