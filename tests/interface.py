"""What a program can see of diagramkit: names, arguments, flags and JSON keys."""

import inspect

import numpy as np
import typer

import diagramkit as dk
from diagramkit.cli.commands import application


def arguments(function):
    """Return the names of a function's arguments: those that have a position, all, and those without a default."""
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD],
        "arguments": [p.name for p in parameters],
        "required": [p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD],
    }


def flags():
    commands = typer.main.get_command(application()).commands
    return {name: [o for p in c.params for o in (*p.opts, *p.secondary_opts)] for name, c in commands.items()}


def keys(document, path=""):
    if isinstance(document, dict):
        return {found for key, value in document.items() for found in (f"{path}/{key}", *keys(value, f"{path}/{key}"))}
    return {found for value in document for found in keys(value, path)} if isinstance(document, list) else set()


def atom_internals():
    """The matrices of an atom by name, each with its shape and its real and imaginary parts."""
    atom = dk.Atom(1.3, 0.6, phase=0.4)
    state = np.arange(8).reshape(4, 2) + 0.5j
    atom.relax(np.array([0.3j, 1]), state)
    found = {"relax": state, "covariance": atom.covariance(np.array([0, 0.3j]), 0.04), "population": atom.population}
    found |= {f"moments.{name}": getattr(atom.moments, name) for name in ("generator", "steady_state")}
    for sign in (-1, 1):
        found |= {f"{name}[{sign}]": getattr(atom, name)[sign] for name in ("drive", "emit", "covariance_entry")}
        found |= {f"moments.{name}[{sign}]": getattr(atom.moments, name)[sign] for name in ("drive", "fluctuation")}
    return {
        name: {"shape": list(np.shape(value)), "parts": np.array(value, complex).ravel().view(float).tolist()}
        for name, value in found.items()
    }
