"""How the crossover step n_c and the diffusion constant D vary: the text on Fig. 4."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.paper.claims.matching import described, show
from prwalk.paper.claims.verdict import OURS, Claim, Finding
from prwalk.paper.claims.walks import gamma, walk, wedge
from prwalk.theory.transport import crossover_step, diffusion_coefficient

_GRID = {
    "p": (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99),
    "R": (-0.99, -0.9, -0.7, -0.5, -0.3, -0.1, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99),
    "λ": (1, 2, 5),
}
_WORDS = {1: "rises", 0: "stays", -1: "falls"}
_READING = (
    "The paper gives neither a formula for n_c nor the R of Fig. 4(a). Ours balances the linear "
    "and A₁ⁿ terms of Eq. 21, and is tried where our Fig. 4(a) lies, at positive R."
)


@cache
def _walks() -> dict[tuple[int, ...], Walk]:
    p, R, lam = _GRID.values()
    laws = {(j, k): walk(wedge(R[j]), gamma(lam[k])) for j, k in np.ndindex(len(R), len(lam))}
    return {
        (i, *jk): w.model_copy(update={"p": p[i]}) for i in range(len(p)) for jk, w in laws.items()
    }


@cache
def _on_grid(quantity: Callable[[Walk], float]) -> Floats:
    values = [quantity(each) for each in _walks().values()]
    return np.reshape(values, [len(axis) for axis in _GRID.values()])


def _everywhere() -> NDArray[np.bool_]:
    return np.full([len(axis) for axis in _GRID.values()], True)


def _in_fig4a() -> NDArray[np.bool_]:
    return _everywhere() & (np.array(_GRID["R"]) > 0)[:, None]


def _turning_back() -> NDArray[np.bool_]:
    p, R, _ = np.meshgrid(*map(np.array, _GRID.values()), indexing="ij")
    return np.less(p + (1 - p) * R, 0)


def _check_trend(
    quantity: Callable[[Walk], float],
    parameters: str,
    region: Callable[[], NDArray[np.bool_]],
    stated: str,
) -> Finding:
    """Raise each parameter by one grid step, wherever both ends of that step are in the region."""
    words: list[str] = []
    for axis in map(list(_GRID).index, parameters):
        inside = np.moveaxis(region(), axis, 0)
        changes = np.diff(np.moveaxis(_on_grid(quantity), axis, 0), axis=0)
        words += [_WORDS[np.sign(change)] for change in changes[inside[1:] & inside[:-1]]]
    return described(stated, words, f"{len(words)} grid steps")


def _check_range(orders: float) -> Finding:
    reduced = _on_grid(diffusion_coefficient)  # Here <l> = v = 1.
    low, high = reduced.min(), reduced.max()
    return Finding(high / low >= 10**orders, f"D/(v⟨ℓ⟩) runs from {show(low)} to {show(high)}")


def _delay(parameter: str) -> Claim:
    return Claim(
        id=f"fig04_nc_{parameter.lower()}",
        claim=f"A larger {parameter} delays the crossover to diffusion",
        printed=f"n_c rises with {parameter}",
        form="rises",
        check=partial(_check_trend, crossover_step, parameter, _in_fig4a),
        note=_READING,
    )


CLAIMS = [
    _delay("p"),
    _delay("R"),
    Claim(
        id="fig04_nc_lambda",
        claim="Broader step lengths bring the crossover forward",
        printed="n_c falls with λ",
        form="falls",
        check=partial(_check_trend, crossover_step, "λ", _in_fig4a),
        note=_READING,
    ),
    Claim(
        id="nc_turning_back",
        claim=f"{OURS}where A₁ < 0, a larger p or R weakens the memory, and our n_c falls",
        printed="not in the paper",
        form="falls",
        check=partial(_check_trend, crossover_step, "pR", _turning_back),
    ),
    Claim(
        id="fig04_d_range",
        claim="D varies widely with p, R and λ",
        printed="by several orders of magnitude",
        form=3,
        check=_check_range,
        note="We read several as at least three. The grid spans p from 0 to 0.99, R from −0.99 to "
        "0.99, and λ = 1, 2, 5.",
    ),
    Claim(
        id="fig04_d_trend",
        claim=f"{OURS}D rises with each of p, R and λ",
        printed="not in the paper",
        form="rises",
        check=partial(_check_trend, diffusion_coefficient, "pRλ", _everywhere),
        note="It follows from Eq. 19, which Fig. 4(b) draws.",
    ),
]
