"""What an axis may be divided by: a product of powers, as in `sqrt(D*n)`."""

import ast
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from prwalk.errors import InputError
from prwalk.model.quantities import shown
from prwalk.model.terms import LENGTH, PARAMETERS, Term
from prwalk.model.units import RAISED, Dimension
from prwalk.model.validation import suggest

_AnyTerm = TypeVar("_AnyTerm", bound=Term)
STEP_MOMENTS = {
    f"l{k}".removesuffix("1"): Term(
        f"l{k}",
        "",
        f"⟨ℓ{str(k).translate(RAISED) * (k > 1)}⟩",
        rf"\langle\ell{f'^{k}' * (k > 1)}\rangle",
        LENGTH._replace(length=k),
    )
    for k in (1, 2, 4)
}
_OWN = {"n": PARAMETERS["n"], "t": PARAMETERS["time"], "time": PARAMETERS["time"], **STEP_MOMENTS}
_FORM = "give a product of names, such as crossover_time, l^2 or sqrt(D*t)"


def powers(written: str) -> list[tuple[Term, float]]:
    """A ValueError says what is wrong."""
    text = re.sub(r"\bD ?([nt])\b", r"D*\1", written.strip()).replace("^", "**")
    try:
        return list(_powers(ast.parse(text, mode="eval").body, 1))
    except SyntaxError:
        raise ValueError(f"is {written!r}; {_FORM}") from None


def _powers(node: ast.expr, power: float) -> Iterator[tuple[Term, float]]:
    match node:
        case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right):
            yield from _powers(left, power)
            yield from _powers(right, power if isinstance(operator, ast.Mult) else -power)
        case ast.BinOp(base, ast.Pow(), ast.Constant(int(k) | float(k))) if 0 < k <= 8:
            yield from _powers(base, power * k)
        case ast.Call(ast.Name("sqrt"), [inner], []):
            yield from _powers(inner, power / 2)
        case ast.Name() | ast.Attribute():
            yield _term(ast.unparse(node)), power
        case ast.Constant(1):
            pass
        case _:
            raise SyntaxError


def _term(name: str) -> Term:
    if name in _OWN or name in PARAMETERS:
        return _OWN.get(name) or PARAMETERS[name]
    try:
        if not (quantity := shown(name, max_order=12)).probed:
            return quantity
    except InputError:
        pass
    known = [*_OWN, "D", "crossover_time", "persistence_time", "persistence_length", "r2", "speed"]
    raise ValueError(f"cannot divide by {name!r}; {suggest(name, known)}")


def divided(term: _AnyTerm, written: str | None, timed: bool, sign: int = 1) -> _AnyTerm:
    """The record of `term` over the scale, or times it with a `sign` of -1."""
    if not written:
        return term
    parts = powers(written)
    sums = [
        own - sign * sum(power * each.dimension[i] for each, power in parts)
        for i, own in enumerate(term.dimension)
    ]
    sums[1], sums[3] = sums[1] * timed, 0
    if any(power % 1 for power in sums):
        raise ValueError(f"{written} leaves the root of a unit; with D, write t in place of n")
    plain, tex = (_written(parts, formula) for formula in (False, True))
    over = sign > 0
    return replace(
        term,
        name=f"({term.name}){'*/'[over]}({written})",
        words=f"scaled {term.words}".strip(),
        symbol=f"{term.symbol or term.words}{' /' * over} {plain}",
        tex=(term.tex or rf"\mathrm{{{term.symbol or term.name}}}") + r"\,/" * over + rf"\,{tex}",
        dimension=Dimension(*map(int, sums)),
    )


def _written(parts: list[tuple[Term, float]], formula: bool) -> str:
    root, texts = all(power % 1 == 0.5 for _, power in parts), []
    for term, power in parts:
        k, symbol = f"{power * (1 + root):g}", term.symbol or term.name
        if formula:
            texts.append(
                "{" + (term.tex or rf"\mathrm{{{symbol}}}") + "}" + f"^{{{k}}}" * (k != "1")
            )
        else:
            texts.append(symbol + (k != "1") * (f"^{k}" if "." in k else k.translate(RAISED)))
    text = (r"\," if formula else " ").join(texts) or "1"
    if root:
        return rf"\sqrt{{{text}}}" if formula else f"√({text})"
    return f"({text})" if len(texts) > 1 else text
