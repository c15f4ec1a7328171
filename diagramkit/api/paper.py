"""This function writes the paper's tables, formulas and plots."""

from pathlib import Path

import numpy as np

from diagramkit.api.formulas import formula
from diagramkit.api.listing import count
from diagramkit.api.lists import diagrams
from diagramkit.api.spectra import spectrum
from diagramkit.api.sweeps import sweep
from diagramkit.export.paper import write_paper
from diagramkit.files.writing import check_output, make_folder
from diagramkit.options.commands import ReproduceOptions
from diagramkit.options.signatures import takes

_WEAK_RABI = 0.01
_PANEL_RABIS = (0.1, 0.5, 1.0, 3.0, 5.0, 10.0)


@takes(ReproduceOptions)
def reproduce(options: ReproduceOptions) -> list[Path]:
    """Write the counts, the forbidden diagrams, the formulas and the three plots of arXiv:1208.2172 into a folder.

    The spectra are sums of the diagrams. The elastic curves have many points, and come from the master
    equation, which is the fastest method at three atoms. The formulas for weak drive are derived anew.

    Returns:
        The paths of the files: tables as .csv, each plot as .png and .pdf, and the formulas as .txt and .tex.

    Example:
        >>> [path.name for path in dk.reproduce("paper") if path.suffix == ".pdf"]
        ['weak-field-spectra.pdf', 'elastic-intensities.pdf', 'inelastic-spectra.pdf']
    """
    jobs, progress = options.jobs, options.progress
    folder = make_folder(options.output)
    check_output(folder / "counts.csv", (".csv",))
    elastic = sweep(3, rabi="0:4:201", method="master", jobs=jobs, progress=progress)
    spectra = []
    for done, rabi in enumerate((_WEAK_RABI, *_PANEL_RABIS), 1):
        reach = 4 + 1.4 * rabi
        spectra.append(spectrum(3, rabi=rabi, nu=np.linspace(-reach, reach, 401), method="diagrams", jobs=1))
        if progress:
            progress("spectra", done, 1 + len(_PANEL_RABIS))
    forbidden = list(diagrams([2, 3], allowed=False))
    formulas = [folder / "weak-field-formulas.txt", folder / "weak-field-formulas.tex"]
    formula(3, power=4, output=formulas, jobs=1)
    return write_paper(folder, count([2, 3]), forbidden, spectra[0], elastic, spectra[1:]) + formulas
