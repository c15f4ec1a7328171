"""Programs that were written against a release keep working."""

import json
from operator import attrgetter

import interface
import pytest
from support import ROOT, deviation

import diagramkit as dk

FOLDER = ROOT / "tests" / "data" / "release-1"
SECOND, THIRD = FOLDER.with_name("release-2"), FOLDER.with_name("release-3")
RELEASES = [json.loads((folder / "interface.json").read_text("utf-8")) for folder in (FOLDER, SECOND, THIRD)]
COMMANDS = [item for release in RELEASES for item in release["commands"].items()]
each_release = pytest.mark.parametrize("released", RELEASES, ids=[FOLDER.name, SECOND.name, THIRD.name])


@each_release
def test_names_and_arguments_only_grow(released):
    for name, then in released["python"].items():
        item = getattr(dk, name)
        assert name in dk.__all__
        if "bases" in then:
            assert {base.__name__ for base in item.__mro__} >= set(then["bases"]), name
        if "arguments" in then:
            now = interface.arguments(item)
            assert now["positional"][: len(then["positional"])] == then["positional"], name
            assert set(now["arguments"]) >= set(then["arguments"]), name
            assert set(now["required"]) <= set(then["required"]), name


def stored(name):
    return dk.load(FOLDER.parent / name)


INTENSITY = "elastic inelastic spectrum elastic_error inelastic_error spectrum_error exponent"
SETUP = "transition channel larmor link linewidth scheme"
FACTORS = "enhancement inelastic_enhancement enhancement_error inelastic_enhancement_error"
VIEWS = "plot to_xarray to_pandas"
MEDIUM = (
    f"thickness rabi saturation detuning nu ladder crossed enhancement enhancement_error single single_error {VIEWS} "
    "cone.crossed cone.enhancement cone.angle cone.width profile.laser profile.elastic profile.inelastic method seed "
    "doppler temperature field field_direction populations azimuth orders error converged limited_by setup"
)
MEDIUM_SWEEP = f"thickness drive values detuning points axes enhancement ladder crossed swept array {VIEWS}"
CLOUD = "aspect waist resolution radius wavelength mrad"
# These are the attributes that the manual's page on the Python API showed in version 1.3, with an object of each class.
DOCUMENTED = {
    "Topology": (
        lambda: dk.topologies(2)[0],
        "notation order kind weight spine children is_own_mirror_image canonical to_networkx",
    ),
    "Count": (lambda: dk.count(2)[0], "topology name blocks order kind weight products forbidden allowed"),
    "Total": (lambda: dk.count(2, totals=True)[0], "order kind topologies weight products forbidden allowed"),
    "NeededBlock": (lambda: dk.blocks(2)[0], "name inputs terms first_order new role"),
    "Diagram": (
        lambda: dk.diagram("a2g9d1"),
        "label code topology terms boxes allowed loop elastic leading_power symmetry_factor integrand nodes arrows "
        "to_networkx plot",
    ),
    "Circle": (lambda: dk.diagram("a1b1").nodes[0], "name atom inputs outputs"),
    "Box": (lambda: dk.diagram("a2b5").nodes[0], "name atom inputs outputs"),
    "Integrand": (
        lambda: dk.diagram("a2g9d1").integrand,
        "variables factors text latex latex_inline latex_display to_sympy",
    ),
    "Catalog": (
        lambda: stored("format-3/ranked-catalog.json"),
        "entries physics setup merged left_out to_pandas shares ranking.ranked ranking.total ranking.error",
    ),
    "Formulas": (
        lambda: stored("format-4/formulas-topologies.json").by_order[2],
        "power detuning topologies ladder crossed enhancement elastic_enhancement inelastic_enhancement strong_drive "
        "by_order",
    ),
    "Formula": (
        lambda: stored("format-4/formulas-diagram.json"),
        "power detuning elastic inelastic spectrum strong_drive kind topology name weight label",
    ),
    "BlockFormula": (lambda: stored("format-4/formulas-box.json"), "power detuning name expression"),
    "Expression": (
        lambda: stored("format-4/formulas-box.json").expression,
        "text steps to_sympy latex latex_inline latex_display latex_equation",
    ),
    "Intensity": (lambda: stored("format-2/spectrum.json").by_order[2].ladder, INTENSITY),
    "Contribution": (
        lambda: stored("format-2/spectrum.json").topologies[0],
        f"{INTENSITY} topology name kind order weight error label",
    ),
    "OrderTotal": (lambda: stored("format-5/totals.json").totals[0], f"{INTENSITY} order kind error label"),
    "Spectrum": (
        lambda: stored("format-2/spectrum.json").by_order[2],
        f"rabi saturation detuning per_atom nu method rtol topologies ladder crossed {FACTORS} by_order error "
        f"converged totals parts setup atom {SETUP} {VIEWS}",
    ),
    "Sweep": (
        lambda: stored("format-1/sweep.json").by_order[2],
        f"drive values detuning nu points converged by_order {FACTORS} ladder crossed swept axes array {SETUP} {VIEWS}",
    ),
    "Value": (lambda: dk.value("a1b3", rabi=1), "nu values total error"),
    "Verification": (lambda: dk.verify(1, rabi=1), "ok rtol topologies"),
    "Setup": (
        lambda: stored("format-2/real-spectrum.json").setup,
        f"{SETUP} atom species closed_line field_direction populations",
    ),
    "Scheme": (
        lambda: stored("format-4/scheme-spectrum.json").scheme,
        "hamiltonian jumps dipole photons levels name linewidth parameters at",
    ),
    "CloudIntensity": (lambda: dk.intensity([[0, 0, 0]], rabi=1), "total orders background background_orders"),
    "Slab": (
        lambda: stored("format-3/slab.json"),
        f"{MEDIUM} reflected transmitted coherent flattest flattest_error profile.depth",
    ),
    "Cloud": (
        lambda: stored("format-3/cloud.json"),
        f"{MEDIUM} {CLOUD} extinction scattered transmission optical_depth blurred_enhancement profile.z profile.rho",
    ),
    "SlabSweep": (lambda: stored("format-3/slab-sweep.json"), MEDIUM_SWEEP),
    "CloudSweep": (lambda: stored("format-3/cloud-sweep.json"), f"{MEDIUM_SWEEP} {CLOUD}"),
    "Fit": (
        lambda: stored("format-5/fit.json"),
        "parameters correlations chi_squared degrees_of_freedom noise_estimated warnings notes angle unit measured "
        "noise model residuals curve curve_angle source quantity description settings method rtol clouds plot",
    ),
    "Atom": (
        lambda: dk.Atom(1.3),
        "bloch_vector circle factorized fluctuation box density_matrix generator eigenvalues steady_state relax drive "
        "emit moments population covariance covariance_entry",
    ),
}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_documented_attributes_stay(name):
    make, attributes = DOCUMENTED[name]
    item = make()
    assert isinstance(item, getattr(dk, name))
    attrgetter(*attributes.split())(item)


def test_the_matrices_of_an_atom_keep_their_values():
    found = interface.atom_internals()
    for name, then in json.loads((FOLDER / "atom.json").read_text("utf-8")).items():
        assert found[name] == {"shape": then["shape"], "parts": pytest.approx(then["parts"], abs=1e-14)}, name


@pytest.mark.parametrize("name", ["covariance", "covariance_entry", "drive", "emit", "moments", "population"])
def test_a_real_atom_does_not_show_the_matrices_of_two_levels(name):
    with pytest.raises(AttributeError, match="only a two-level atom"):
        getattr(dk.Atom(1, transition="0-1"), name)


@each_release
def test_flags_only_grow(released):
    found = interface.flags()
    for command, flags in released["flags"].items():
        assert set(found[command]) >= {flag for flag in flags if flag.startswith("-")}, command


@pytest.mark.parametrize(("command", "then"), COMMANDS, ids=[command for command, _ in COMMANDS])
def test_exit_codes_stay_and_keys_only_grow(cli, command, then):
    done = cli(*command.split(), "--json")
    assert done.code == then["code"]
    # The sums across several orders are null, and have no keys below them.
    sums = ("/ladder/", "/crossed/", "/points/ladder/", "/points/crossed/") if "--order 1:2" in command else ()
    assert interface.keys(done.json) >= {key for key in then["keys"] if not key.startswith(sums)}


@pytest.mark.parametrize(
    "row", json.loads((FOLDER / "spectra.json").read_text("utf-8")), ids=lambda r: str(r["arguments"])
)
def test_numbers_keep_their_digits(row):
    for part, (topology, elastic, inelastic, *spectrum) in zip(
        dk.spectrum(**row["arguments"]).topologies, row["values"], strict=True
    ):
        assert part.topology == topology
        assert deviation(part.elastic, elastic) < 1e-7
        assert deviation(part.inelastic, inelastic) < 1e-7
        assert deviation(part.spectrum, spectrum) < 1e-7
