"""A fit as a JSON document, and back."""

from dataclasses import asdict
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from diagramkit.files.records import Record, Whole, check_version, validated
from diagramkit.results.fits import Estimate, Fit
from diagramkit.version import VERSION

FORMAT, FORMAT_VERSION = "diagramkit-fit", 1
CONVENTIONS = {
    "model": "background + scale (1 + C/L)(angle - centre)",
    "error": "one standard deviation: noise_error and model_error, added in quadrature",
    "correlations": "those that the noise leaves between the parameters",
    "residual": "(measured - model) / noise",
}


class _Estimate(Record):
    value: float
    error: NonNegativeFloat
    noise_error: NonNegativeFloat
    model_error: NonNegativeFloat
    unit: str
    at_bound: bool


class _Data(Record):
    angle: list[float] = Field(min_length=2)
    measured: list[float]
    noise: list[PositiveFloat]
    model: list[float]
    residual: list[float]


class _Curve(Record):
    angle: list[float]
    model: list[float]


class _Document(Record):
    format: Literal["diagramkit-fit"]
    format_version: Whole
    diagramkit_version: str = ""
    conventions: dict[str, str] = Field(default_factory=dict)
    parameters: dict[str, _Estimate] = Field(min_length=1)
    correlations: dict[str, dict[str, float]]
    chi_squared: float
    degrees_of_freedom: Whole
    noise_estimated: bool
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    description: str
    settings: dict[str, Any]
    method: str
    rtol: PositiveFloat
    clouds: Whole
    source: str
    quantity: str
    unit: str
    data: _Data
    curve: _Curve

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name, part in (("data", self.data), ("curve", self.curve)):
            if len({len(column) for _, column in part}) > 1:
                raise ValueError(f"{name}: lists of one length are needed.")
        names = set(self.parameters)
        if set(self.correlations) != names or any(set(row) != names for row in self.correlations.values()):
            raise ValueError("correlations: one for each pair of the parameters is needed.")
        return self


_AS_THEY_ARE = (
    *("correlations", "noise_estimated", "warnings", "notes", "description", "settings"),
    *("method", "rtol", "clouds", "source", "quantity", "unit"),
)


def columns_of(fit: Fit) -> dict[str, list[float]]:
    columns = {"angle": fit.angle, "measured": fit.measured, "noise": fit.noise, "model": fit.model}
    return {name: column.tolist() for name, column in (columns | {"residual": fit.residuals}).items()}


def to_document(fit: Fit) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "diagramkit_version": VERSION,
        "conventions": CONVENTIONS,
        "parameters": {name: asdict(estimate) for name, estimate in fit.parameters.items()},
        "chi_squared": fit.chi_squared,
        "degrees_of_freedom": fit.degrees_of_freedom,
        **{key: getattr(fit, key) for key in _AS_THEY_ARE},
        "data": columns_of(fit),
        "curve": {"angle": fit.curve_angle.tolist(), "model": fit.curve.tolist()},
    }


def from_document(document: dict[str, Any], source: str) -> Fit:
    """The residuals and χ² follow from the data, and so are not read."""
    check_version(document.get("format_version"), FORMAT_VERSION, source)
    stored = validated(_Document, document, source)
    return Fit(
        parameters={name: Estimate(**dict(estimate)) for name, estimate in stored.parameters.items()},
        **{key: getattr(stored, key) for key in _AS_THEY_ARE},
        angle=np.array(stored.data.angle),
        measured=np.array(stored.data.measured),
        noise=np.array(stored.data.noise),
        model=np.array(stored.data.model),
        curve_angle=np.array(stored.curve.angle),
        curve=np.array(stored.curve.model),
    )
