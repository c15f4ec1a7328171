"""This module reads the text of a formula as sums of products. Nothing in the text is ever run."""

import ast
import re
from typing import NamedTuple

from diagramkit.errors import InputError, quoted


class Power(NamedTuple):
    """The base of a power is a name, a whole number, the root of one as in `sqrt(2)`, or a sum."""

    base: "Sum | str"
    power: int


class Product(NamedTuple):
    """A product is one term of a sum. The factors of its denominator have negative powers."""

    sign: int
    factors: list[Power]


Sum = list[Product]

_LONG_NUMBER = re.compile(r"(?<![\w.])[1-9][0-9]{600,}")
"""Python refuses to read a number of very many digits: by default 4,300, and at the strictest 640."""


def tree_of(text: str) -> ast.expr:
    """Return Python's syntax tree of a formula, in which a long number is a string of its digits."""
    if re.search("['\"#]", text):  # Strings and comments could hold anything.
        raise ValueError
    return ast.parse(_LONG_NUMBER.sub(r"('\g<0>')", text.strip()), mode="eval").body


def parsed(text: str) -> Sum:
    """Read a formula, and raise an InputError if it holds anything but names, whole numbers and arithmetic."""
    try:
        return _sum(tree_of(text))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"a formula of names, whole numbers and + - * / ** is needed, got {quoted(text)}.") from None


def root_of(base: str) -> int | None:
    """Return the whole number of which a base is the square root, if it is one."""
    return int(base[5:-1]) if base.startswith("sqrt(") else None


def names_in(text: str) -> set[str]:
    """Return the symbols and the steps that a text uses."""
    return set(re.findall(r"[^\W\d]\w*+(?!\()", text)) - {"I", "pi"}


def _sum(node: ast.expr) -> Sum:
    """Read the terms of a sum. A loop follows the long left side of the tree, where recursion would get too deep."""
    terms = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        terms.append(_product(node.right, 1 if isinstance(node.op, ast.Add) else -1))
        node = node.left
    return [_product(node, 1), *reversed(terms)]


def _product(node: ast.expr, sign: int) -> Product:
    """Read the factors of a term, and raise a ValueError at anything that is no arithmetic."""
    factors: list[Power] = []
    waiting = [(node, 1)]
    while waiting:
        match waiting.pop():
            case ast.BinOp(left, ast.Mult() | ast.Div() as operation, right), power:
                waiting += [(right, power if isinstance(operation, ast.Mult) else -power), (left, power)]
            case ast.BinOp(left, ast.Pow(), ast.Constant(int(exponent))), power:
                waiting.append((left, power * exponent))
            case ast.UnaryOp(ast.USub(), operand), power:
                sign *= -1 if power % 2 else 1
                waiting.append((operand, power))
            case ((ast.Name(leaf) | ast.Constant(int(leaf) | str(leaf))), power):
                factors.append(Power(str(leaf), power))
            case ast.Call(ast.Name("sqrt"), [ast.Constant(int(square))], []), power if square > 1:
                factors.append(Power(f"sqrt({square})", power))
            case ast.BinOp(_, ast.Add() | ast.Sub(), _) as bracket, power:
                factors.append(Power(_sum(bracket), power))
            case _:
                raise ValueError
    return Product(sign, factors)
