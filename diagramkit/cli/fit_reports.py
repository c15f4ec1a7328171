"""This module prints a fit."""

from diagramkit.cli.console import print_json, print_table
from diagramkit.export.results.documents import to_document
from diagramkit.results.fits import Fit


def fit(result: Fit, as_json: bool) -> None:
    """Print what was fitted, the parameters with their errors and correlations, and the quality of the fit."""
    if as_json:
        print_json(to_document(result))
        return
    first, last = result.angle[[0, -1]]
    print(f"{len(result.angle)} points, at angles from {first:.10g} to {last:.10g}, in {result.unit}.")
    print(*result.notes, f"Taken as known: {result.description}.", "", sep="\n")
    rows = []
    for name, estimate in result.parameters.items():
        *numbers, unit = estimate.written()
        rows.append([f"{name} ({unit})" if unit else name, *numbers, "at a bound" if estimate.at_bound else ""])
    header = ["parameter", "value", "error", "from noise", "from model"]
    if any(row[-1] for row in rows):
        print_table([*header, "remark"], rows, 1)
    else:
        print_table(header, [row[:-1] for row in rows], 1)
    if len(result.parameters) > 1:
        print()
        rows = [[name, *(f"{value:.3f}" for value in row.values())] for name, row in result.correlations.items()]
        print_table(["correlation", *result.parameters], rows, 1)
    if result.noise_estimated:
        print(f"\nnoise: {result.noise[0]:.3g}, estimated with {result.degrees_of_freedom} degrees of freedom")
    else:
        print(f"\nchi squared: {result.chi_squared:.1f} for {result.degrees_of_freedom} degrees of freedom")
    clouds = "1 cloud" if result.clouds == 1 else f"{result.clouds} clouds"
    print(f"model: {clouds} by {result.method}, down to rtol {result.rtol:g}")
    print("Each error is one standard error, here and after a ± in a warning. Its two parts add in quadrature.")
    if any(estimate.model_error > estimate.noise_error for estimate in result.parameters.values()):
        print("The model's error is the larger part. A smaller --rtol lowers it, and takes longer.")
