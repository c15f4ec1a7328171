"""A closed form is held as its text, and its sympy and LaTeX forms are read from that."""

import ast
import re
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from diagramkit.errors import InputError, LimitError
from diagramkit.formulas import latex
from diagramkit.formulas.syntax import Sum, names_in, parsed, root_of, tree_of

MAX_SYMBOLS = 3_000_000
"""An expression may have so many symbols once its steps are written out. sympy walks through each of them."""


@dataclass(frozen=True, repr=False)
class Expression:
    """An expression is a rational function in factored form.

    Its `text` is what Python and `sympy.sympify` read, in `rabi` or `s`, `detuning`, `nu` and any `symbols` of a
    scheme, with `I` and `pi`. A large circle or box also has `steps`: names with their texts, each of which may use
    those before it. Its `text` and its LaTeX are then the last line, and `to_sympy` has the whole. Call an expression
    to put in numbers.
    """

    text: str
    steps: tuple[tuple[str, str], ...] = ()
    detuning: Fraction | None = field(default=None, compare=False, kw_only=True)
    """The formula was derived at this fixed detuning, if at any."""
    symbols: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    """These numbers of a scheme were kept as symbols. The text lacks those on which it does not depend."""

    def __str__(self) -> str:
        return "".join(f"{name} = {text}\n" for name, text in self.steps) + self.text

    def __repr__(self) -> str:
        return f"<Expression {self.text if len(self.text) < 200 else self.text[:180] + '...'}>"

    def __bool__(self) -> bool:
        return self.text != "0"

    def __call__(self, /, **values: Any) -> Any:
        """Return the value of the formula, with all the digits of a float, however many its terms cancel.

        Args:
            values: A number, a Fraction or an array for each symbol, with frequencies over gamma. `rabi` may stand in
                place of `s`. A symbol on which the formula happens not to depend may be given too.

        Returns:
            A number, or an array in the shape to which the values broadcast. It is complex if the text has `I`.

        Example:
            >>> dk.formula(2, transition="0-1", detuning=0).enhancement(s=[0, 1e20]).round(6)
            array([2.      , 1.095238])
        """
        from diagramkit.formulas.evaluation import values_at

        steps, needed, is_complex = _prepared(self.text, self.steps)
        self._check_names(values, needed)
        if "s" in needed and "rabi" in values:
            detuning = "detuning" if self.detuning is None else f"({self.detuning})"
            steps = [("s", parsed(f"rabi**2/(2 + 2*{detuning}**2)")), *steps]
            needed = needed - {"s"} | names_in(detuning)
        if missing := sorted(needed - values.keys()):
            raise InputError(f"this formula needs a value for {' and '.join(missing)}.")
        return values_at(steps, values, is_complex=is_complex)

    def _check_names(self, values: dict[str, Any], needed: frozenset[str]) -> None:
        """Refuse a value that would be ignored, since the formula was derived for another."""
        if self.detuning is not None and "detuning" in values:
            from diagramkit.formulas.evaluation import checked

            if any(complex(x) != float(self.detuning) for x in checked("detuning", values["detuning"]).flat):
                raise InputError(
                    f"detuning: this formula was derived at the detuning {self.detuning}, and for no other."
                )
        if "rabi" in values and "s" in values:
            raise InputError("rabi and s: give one of them, since each follows from the other.")
        for name in values.keys() - needed - {*self.symbols}:
            if not re.fullmatch(r"rabi|s|detuning|nu|omega\d*", name):
                has = f"It has {', '.join(sorted(needed))}." if needed else "It is a number."
                raise InputError(f"{name}: this is no symbol of the formula. {has}")

    @property
    def latex(self) -> str:
        """This is the formula for math mode, with one fraction for each term, however wide that is."""
        return latex.unbroken(parsed(self.text))

    @property
    def latex_inline(self) -> str:
        """This is the formula for `$...$`, in pieces between which TeX can break a line in a column."""
        return latex.breakable(parsed(self.text))

    @property
    def latex_display(self) -> str:
        """This is a numbered equation that breaks to fit its column, and goes on to the next.

        It needs no package.
        """
        return latex.display(self.latex_inline)

    def latex_equation(self, left: str) -> str:
        r"""Return `latex_display` with a left side.

        Args:
            left: LaTeX for it, such as `L_\mathrm{el}`.

        Returns:
            The equation.

        Example:
            >>> r"L=\frac{s}{2 (1+s)^{2}}" in dk.formula(1).ladder.elastic.latex_equation("L")
            True
        """
        return latex.display(f"{left}={self.latex_inline}")

    def _repr_latex_(self) -> str:
        return latex.for_a_notebook("", parsed(self.text))

    def to_sympy(self) -> Any:
        """Return the formula for sympy, which keeps its factors. Any `steps` are written out.

        Returns:
            An expression in plain symbols, such as `sympy.Symbol("detuning")`.

        Example:
            >>> dk.formula(1).ladder.inelastic.to_sympy()
            s**2/(2*(s + 1)**2)
        """
        import sympy

        known = {"I": sympy.I, "pi": sympy.pi}
        sizes: dict[str, int] = {}
        for name, text in (*self.steps, ("", self.text)):
            words = (node.id for node in ast.walk(tree_of(text)) if isinstance(node, ast.Name)) if self.steps else ()
            sizes[name] = sum(sizes.get(word, 1) for word in words)
            if sizes[name] > MAX_SYMBOLS:
                raise LimitError(
                    f"written out, this block has more than the limit of {MAX_SYMBOLS:,} symbols. "
                    "Take it from `formula()`, and go through its `steps` one by one."
                )
            known[name] = _to_sympy(parsed(text), known)
        return known[""]

    def _latex(self, _: object) -> str:
        """Give `sympy.latex` our own form."""
        return self.latex

    def _sympy_(self) -> Any:
        return self.to_sympy()


@lru_cache(maxsize=16)
def _prepared(text: str, steps: tuple[tuple[str, str], ...]) -> tuple[list[tuple[str, Sum]], frozenset[str], bool]:
    """Read a formula for many calls. Return its steps with the result last, its symbols, and whether it is complex."""
    every = [*steps, ("", text)]
    whole = " ".join(step for _, step in every)
    needed = frozenset(names_in(whole) - dict(steps).keys())
    return [(name, parsed(step)) for name, step in every], needed, bool(re.search(r"\bI\b", whole))


def _to_sympy(terms: Sum, known: dict[str, Any]) -> Any:
    """Return a sum as a sympy expression. The names that are not `known` become symbols."""
    import sympy

    def base(factor: Sum | str) -> Any:
        if not isinstance(factor, str):
            return _to_sympy(factor, known)
        if factor.isdigit():
            return sympy.Integer(int(Decimal(factor)))  # `int` alone refuses more than 4,300 digits.
        if square := root_of(factor):
            return sympy.sqrt(square)
        return known[factor] if factor in known else sympy.Symbol(factor)

    def term(sign: int, factors: list[Any]) -> Any:
        """Multiply the factors, but keep sympy from multiplying a number into a bracket that stands alone."""
        number = sympy.Mul(sign, *(factor for factor in factors if factor.is_Rational))
        rest = sympy.Mul(*(factor for factor in factors if not factor.is_Rational))
        return sympy.Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest

    return sympy.Add(*(term(sign, [base(factor) ** power for factor, power in factors]) for sign, factors in terms))
